import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';

function read(...path: string[]): string {
  try {
    return readFileSync(join(...path), 'utf8');
  } catch {
    return '';
  }
}

/** For cgroup v2 and v1: the line that names our group, where groups are mounted, and the files of quota and period. */
const CGROUPS = [
  { line: /^0::(.*)$/m, mount: 'sys/fs/cgroup', files: ['cpu.max'] },
  {
    line: /^\d+:(?:[^:\n]*,)?cpu(?:,[^:\n]*)?:(.*)$/m,
    mount: 'sys/fs/cgroup/cpu',
    files: ['cpu.cfs_quota_us', 'cpu.cfs_period_us'],
  },
];

/** The tightest CPU quota on this process, in cores, or Infinity. `root` is that of the file system. */
export function quotaCores(root = '/'): number {
  const memberships = read(root, 'proc/self/cgroup');
  let least = Infinity;
  for (const { line, mount, files } of CGROUPS) {
    const group = line.exec(memberships)?.[1].split('/') ?? [];
    // A parent's quota binds too, and a container may see its own group at the top, whatever it is called.
    for (; group.length > 0; group.pop()) {
      const [quota, period] = files.flatMap((file) => read(root, mount, ...group, file).split(' ')).map(Number);
      // No quota is written as "max" or -1.
      if (quota > 0 && period > 0) least = Math.min(least, quota / period);
    }
  }
  return least;
}

/** The cores that can be kept busy. Before 22.12, Node counts all of the host's in spite of a container's quota. */
export const usableCores = (): number => Math.min(availableParallelism(), Math.ceil(quotaCores()));
