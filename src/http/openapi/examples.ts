/** What "Try it out" sends, by the name of the JSON input. None refers to a file, so each works as it stands. */
export const EXAMPLES: Readonly<Record<string, object>> = {
  scene: {
    background: 'navy',
    steps: [
      { op: 'text', text: 'Doors open at eight', row: 7, align: 'center', color: 'gold' },
      { op: 'wait', seconds: 2 },
    ],
  },
  sequence: {
    steps: [
      { op: 'tone', hz: 1000, ms: 500 },
      { op: 'silence', ms: 250 },
      { op: 'cw', text: 'DE N0CALL' },
    ],
  },
};
