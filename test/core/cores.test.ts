import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { quotaCores } from '../../src/core/cores.ts';
import { useFolder } from '../support/outside.ts';

const folder = useFolder();
const V1 = '5:cpuset:/other\n4:cpu,cpuacct:/docker/abc\n0::/\n';
const v1 = (group, quota) => ({ [`${group}/cpu.cfs_quota_us`]: quota, [`${group}/cpu.cfs_period_us`]: 100_000 });

test.each([
  ['v2 in a container', '0::/\n', { 'cpu.max': '150000 100000' }, 1.5],
  ['v2 without a quota', '0::/\n', { 'cpu.max': 'max 100000' }, Infinity],
  ['v2 under a tighter parent', '0::/a/b\n', { 'a/cpu.max': '100000 50000', 'a/b/cpu.max': '800000 100000' }, 2],
  ['v2 beside another group', '0::/a\n', { 'a/cpu.max': 'max 100000', 'b/cpu.max': '1000 100000' }, Infinity],
  ['v1 in a container', V1, v1('cpu', 300_000), 3],
  ['v1 on the host', V1, { ...v1('cpu', -1), ...v1('cpu/docker/abc', 50_000), ...v1('cpu/other', 1000) }, 0.5],
  ['v1 without a quota', V1, v1('cpu', -1), Infinity],
  ['no cgroups', '', {}, Infinity],
])('the CPU quota: %s', (_name, memberships, groups, cores) => {
  const root = mkdtempSync(join(folder, 'root'));
  const files = Object.entries(groups).map(([path, value]) => [`sys/fs/cgroup/${path}`, `${value}\n`]);
  for (const [path, text] of [['proc/self/cgroup', memberships], ...files]) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  expect(quotaCores(root)).toBe(cores);
});
