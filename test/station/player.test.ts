import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { choosePlayer } from '../../src/station/player.ts';
import { useFolder } from '../support/outside.ts';

const folder = useFolder();
const script = (path, mode = 0o755) => writeFileSync(join(folder, path), '#!/bin/sh\n', { mode });
script('my player');
script('not-executable', 0o644);

test.each([
  'cat > /dev/null',
  'cat 2>&1 | wc -c',
  `"${folder}/my player" -`,
  'AUDIODEV=null exec cat',
  'echo "a | absent" | cat',
  'cd /tmp && ./absent',
  'absent || cat',
  'PATH=/opt/radio absent',
  'if true; then cat; fi',
  'play() { cat; }; play',
  '{ cat; }',
  '2>/dev/null cat',
  '> played cat',
  'cat >| played',
  'case a in a|b) cat;; esac',
  'cat # | absent',
])('%s may run', (command) => {
  expect(choosePlayer(command)).toBe(command);
});

test.each([
  ['absent -q', 'absent'],
  ['cat | absent; true', 'absent'],
  ['cat 2>&1 | absent', 'absent'],
  ['AUDIODEV=hw:1 exec absent', 'absent'],
  [`${folder}/not-executable`, 'cannot be run'],
  [folder, 'cannot be run'],
  ['cat "unclosed', 'quotes'],
])('%s is refused', (command, cause) => {
  expect(() => choosePlayer(command)).toThrow(cause);
});

test('the default is the first that is installed', () => {
  mkdirSync(join(folder, 'bin'));
  vi.stubEnv('PATH', join(folder, 'bin'));
  expect(() => choosePlayer(undefined)).toThrow(/Install aplay, paplay or SoX's play/);
  const chosen = ['play', 'paplay', 'aplay'].map((name) => script(`bin/${name}`) ?? choosePlayer(undefined));
  expect(chosen).toEqual(['play -q -', 'paplay', 'aplay -q']);
});
