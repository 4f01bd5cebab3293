import { defineConfig } from 'vitest/config';

// Loading the sources anew for each file would take longer than most files' tests.
const project = (name: string, include: string, exclude: string[], timeoutMs: number) => ({
  test: {
    name,
    include: [include],
    exclude,
    // Unit tests must not depend on the machine's fonts.
    env: { SLOWCAST_FONTS: name === 'unit' ? 'none' : '' },
    isolate: false,
    restoreMocks: true,
    unstubEnvs: true,
    testTimeout: timeoutMs,
    hookTimeout: timeoutMs,
  },
});

export default defineConfig({
  test: {
    globalSetup: 'test/support/build-first.ts',
    maxWorkers: '100%',
    projects: [
      project('unit', 'test/**/*.test.ts', ['test/interop/**'], 60_000),
      project('interop', 'test/interop/**/*.test.ts', [], 300_000),
    ],
  },
});
