// The requests that the service is measured with.
import sharp from 'sharp';
import { sstv } from '../dist/index.js';
import { cardPng } from '../test/support/card.ts';

export type Request = readonly [path: string, body: Uint8Array<ArrayBuffer> | string];

export const picture = await cardPng(320, 256);

export const titleCard = JSON.stringify({
  background: 'navy',
  steps: [{ op: 'text', text: 'Tonight at nine', size: 24, y: 70, align: 'center', outline: 'black' }],
});

export const ORDINARY: Readonly<Record<string, Request>> = {
  '`/sstv`': ['/sstv?mode=robot36', picture],
  'As Opus': ['/sstv?mode=robot36&format=opus', picture],
  '`/sstv/decode`': ['/sstv/decode', await (await sstv(picture, { mode: 'robot36' })).bytes()],
  '`/cdg`': ['/cdg', titleCard],
};

const svg = (inside: string): string =>
  `<svg xmlns="http://www.w3.org/2000/svg" width="320" height="256">${inside}</svg>`;
const scene = (length: number, step: (at: number) => object): string =>
  JSON.stringify({ steps: Array.from({ length }, (_, at) => step(at)) });

export const LONG: Readonly<Record<string, Request>> = {
  'An hour of MP3': ['/sequence?format=mp3&channels=2', scene(1, () => ({ op: 'tone', ms: 3_600_000 }))],
  'A scene of large outlined text': [
    '/cdg',
    scene(20_000, (at) => ({ op: 'text', text: 'W@M%&Q#B8', size: 192 - at / 1000, outline: 'red', x: -1500 })),
  ],
  'An SVG of blended circles': [
    '/sstv?mode=pd290',
    svg(`<style>circle{opacity:.5;mix-blend-mode:hue}</style>${'<circle r="999"/>'.repeat(14_000)}`),
  ],
};

const blank = await sharp({ create: { width: 11_000, height: 11_000, channels: 3, background: 'red' } })
  .png({ palette: true, effort: 1 })
  .toBuffer();

const wire = ([path, body]: Request, headers = ''): Buffer =>
  Buffer.concat([
    Buffer.from(`POST ${path} HTTP/1.1\r\nHost: x\r\n${headers}Content-Length: ${Buffer.byteLength(body)}\r\n\r\n`),
    Buffer.from(body),
  ]);

/** As they go over the wire. Each tries to take more than its share of time or memory. */
export const GREEDY: readonly Buffer[] = [
  ...Object.values(LONG).map((request) => wire(request)),
  wire(['/cdg', `{${'\n'.repeat(40_000_000)}x`]),
  wire([
    '/sstv/preview',
    svg(`<image width="320" height="256" href="data:image/png;base64,${blank.toString('base64')}"/>`),
  ]),
  wire(
    [
      '/modem?text=a',
      `--b\r\nContent-Disposition: form-data; name="profile"\r\n\r\n{"derived":[${'{},'.repeat(3e6)}{}]}\r\n--b--\r\n`,
    ],
    'Content-Type: multipart/form-data; boundary=b\r\n',
  ),
  wire(['/modem?text=a&format=flac&rate=192000&channels=8&leadMs=687600', '']),
  Buffer.from(
    `POST /sstv HTTP/1.1\r\nHost: x\r\nTransfer-Encoding: chunked\r\n\r\n${'1\r\na\r\n'.repeat(1e6)}0\r\n\r\n`,
  ),
  Buffer.concat([wire(['/sstv?mode=pd290', picture]), ...Array(5).fill(wire(['/modem?text=a', '']))]),
];
