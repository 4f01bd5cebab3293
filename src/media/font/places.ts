import { homedir } from 'node:os';
import { join } from 'node:path';

function systemFolders(): string[] {
  const { WINDIR = 'C:\\Windows', LOCALAPPDATA = homedir() } = process.env;
  const byPlatform: Partial<Record<NodeJS.Platform, string[]>> = {
    darwin: ['/System/Library/Fonts', '/Library/Fonts', join(homedir(), 'Library/Fonts')],
    win32: [join(WINDIR, 'Fonts'), join(LOCALAPPDATA, 'Microsoft/Windows/Fonts')],
  };
  const own = ['.local/share/fonts', '.fonts'].map((folder) => join(homedir(), folder));
  return byPlatform[process.platform] ?? ['/usr/share/fonts', '/usr/local/share/fonts', ...own];
}

/** The files and folders that a value of SLOWCAST_FONTS names. */
export const namedPlaces = (setting: string): string[] =>
  /^none$/i.test(setting.trim()) ? [] : setting.split(',').flatMap((item) => item.trim() || []);

export const fontPlaces = (setting: string): string[] => (setting.trim() ? namedPlaces(setting) : systemFolders());
