const TAB_COLUMNS = 8;

/** Composed, with one kind of line end. The 6x12 font gives each character a cell, so it gets no invisible ones. */
export function tidy(text: string, proportional: boolean): string {
  const composed = text.normalize().replace(/\r\n?|[\u2028\u2029]/g, '\n');
  return proportional ? composed : composed.replace(/\p{Default_Ignorable_Code_Point}/gu, '');
}

/** The spaces that reach the next tab stop. */
export const tabAt = (column: number): string => ' '.repeat(TAB_COLUMNS - (column % TAB_COLUMNS));

export const expandTabs = (text: string): string =>
  text.includes('\t') ? text.replace(/([^\t\n]*)(\t?)/g, (_, run, tab) => run + (tab && tabAt([...run].length))) : text;
