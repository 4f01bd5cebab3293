/** What a crop keeps. */
export const FOCUSES = ['center', 'top', 'bottom', 'left', 'right', 'auto'] as const;

export type Focus = (typeof FOCUSES)[number];
