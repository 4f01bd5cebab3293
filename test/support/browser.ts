import { chromium } from 'playwright-core';
import { run } from './outside.ts';

const QUIET = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

export const launchChromium = (...flags) =>
  chromium.launch({ executablePath: String(run('which', ['chromium'])).trim(), args: [...QUIET, ...flags] });
