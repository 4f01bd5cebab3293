import { type Ask, jsonOf } from './panel.ts';

export interface ModeInfo {
  readonly id: string;
  readonly name: string;
  readonly width: number;
  readonly height: number;
  readonly durationMs: number;
}

export const loadModes = async (ask: Ask): Promise<ModeInfo[]> =>
  (await jsonOf<{ modes: ModeInfo[] }>(await ask({ path: '/sstv/modes' }, 'modes.json'))).modes;

export const modeOption = ({ id, name, width, height, durationMs }: ModeInfo, selected = false): HTMLOptionElement =>
  new Option(`${name}: ${width} × ${height}, ${Math.round(durationMs / 1000)} s`, id, false, selected);
