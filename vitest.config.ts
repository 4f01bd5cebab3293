import { defineConfig } from 'vitest/config';

const execArgv = ['--import', new URL('test/support/typescript-in-workers.mjs', import.meta.url).href];

const project = (name: string, include: string, exclude: string[], timeoutMs: number) => ({
  test: { name, include: [include], exclude, execArgv, testTimeout: timeoutMs, hookTimeout: timeoutMs },
});

export default defineConfig({
  test: {
    projects: [
      project('unit', 'test/**/*.test.ts', ['test/interop/**'], 60_000),
      project('interop', 'test/interop/**/*.test.ts', [], 300_000),
    ],
  },
});
