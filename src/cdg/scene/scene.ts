// A scene once it has been checked. docs/cdg/scenes.md says what each field means.

import { rgbOf } from '../../core/color.ts';
import type { Focus } from '../../core/focus.ts';
import { type Color, colorOf } from '../color.ts';
import { type Box, HEIGHT, TILE_HEIGHT, TILE_WIDTH, WIDTH } from '../geometry.ts';
import type { QUALITIES } from '../picture/coder.ts';
import type { Reveal } from '../picture/reveal.ts';
import type { PlacedPicture } from '../picture/sheet.ts';

/** `#rrggbb`, or a palette index. */
export type Paint = string | number;

export const colorOfHex = (hex: string): Color => colorOf(rgbOf(hex));

/** Positive is right and down. */
export const DIRECTIONS = {
  up: { x: 0, y: -1 },
  down: { x: 0, y: 1 },
  left: { x: -1, y: 0 },
  right: { x: 1, y: 0 },
  upLeft: { x: -1, y: -1 },
  upRight: { x: 1, y: -1 },
  downLeft: { x: -1, y: 1 },
  downRight: { x: 1, y: 1 },
} as const;

export type Direction = keyof typeof DIRECTIONS;

export interface Position {
  readonly row?: number;
  readonly col?: number;
  readonly x?: number;
  readonly y?: number;
}

interface Area extends Position {
  readonly width?: number;
  readonly height?: number;
}

type Alignment = 'left' | 'center' | 'right';

interface Lettering {
  readonly text: string;
  readonly color: Paint;
  readonly background?: Paint;
  readonly xor: boolean;
}

interface Coding {
  /** Whoever supplies the pictures reads it. */
  readonly src: unknown;
  readonly dither: boolean;
  readonly quality?: (typeof QUALITIES)[number];
}

export interface Motion {
  readonly direction: Direction;
  readonly speed: number;
  readonly smooth?: boolean;
}

interface FieldsByOp {
  clear: { color?: Paint; repeat: number };
  border: { color: Paint };
  palette: { colors?: readonly string[]; src?: unknown; from: number; repeat: number };
  wait: { seconds?: number; packets?: number };
  text: Lettering & Position & { width?: number; align: Alignment; size?: number; outline: Paint };
  crawl: Motion & { text: string; color: Paint; size?: number; outline: Paint; align?: Alignment; y?: number };
  print: Lettering;
  cursor: { row?: number; col?: number };
  rect: Area & { color: Paint };
  tile: { row: number; col: number; colors: readonly Paint[]; pixels: readonly (number | string)[]; xor: boolean };
  image: Coding & Area & { fit: 'contain' | 'cover' | 'fill'; focus: Focus; within?: number; reveal: Reveal };
  pan: Coding & Motion;
  scroll: Motion & { distance?: number; wrap: boolean; color?: Paint };
  fadeIn: { seconds: number };
  fadeOut: { seconds: number };
  cycle: { indices?: readonly number[]; index?: number; colors?: readonly string[]; everyMs: number; seconds?: number };
  transparent: { color?: Paint };
  packet: { instruction: number; data: readonly number[] };
}

export type Op = keyof FieldsByOp;

export type Step<Kind extends Op = Op> = {
  [Each in Kind]: Readonly<{ op: Each; at?: number } & FieldsByOp[Each]>;
}[Kind];

export type Players = 'any' | 'standard';

export interface Scene {
  readonly steps: readonly Step[];
  readonly background?: Paint;
  readonly border?: Paint;
  readonly palette?: readonly string[];
  readonly duration?: number;
  readonly players: Players;
}

export const DEFAULT_BACKGROUND = '#000000';

/** The `src` of a step, scaled and placed. */
export interface ScenePicture extends PlacedPicture {
  /** Whether nothing shows through it. */
  readonly opaque: boolean;
}

/** By the number of their step. */
export type Pictures = ReadonlyMap<number, ScenePicture>;

export function pictureAt(pictures: Pictures, step: number): ScenePicture {
  const picture = pictures.get(step);
  if (!picture) throw new Error(`The picture of step ${step} was not loaded`);
  return picture;
}

/** A step's box. Unless it says otherwise, that reaches from the window's top left to its bottom right. */
export function areaOf({ row = 0, col = 0, x = col * TILE_WIDTH, y = row * TILE_HEIGHT, width, height }: Area): Box {
  return { x, y, width: width ?? WIDTH - x, height: height ?? HEIGHT - y };
}

/** Whether an image takes the place of everything on the screen. Its margins are then the background. */
export function coversScreen(step: Step<'image'>, picture: ScenePicture): boolean {
  const { x, y, width, height } = areaOf(step);
  return picture.opaque && x <= 0 && y <= 0 && x + width >= WIDTH && y + height >= HEIGHT;
}

/** By default, motion goes pixel by pixel wherever the players allow that. */
export const isSmooth = ({ direction, smooth }: Motion, players: Players): boolean =>
  smooth ?? (DIRECTIONS[direction].x === 0 || players === 'standard');

/** By default, a scroll goes one screen. */
export const distanceOf = ({ distance, direction }: Step<'scroll'>): number =>
  distance ?? (DIRECTIONS[direction].y ? HEIGHT : WIDTH);

/** How far a pan goes over a picture that is as wide or as high as the screen. */
export const panDistanceOf = ({ width, height }: Pick<Box, 'width' | 'height'>): number =>
  width - WIDTH + height - HEIGHT;
