// One description of a request gives both the fetch and the curl line, so the two cannot disagree.

export interface Call {
  readonly path: string;
  /** Empty values are left out. */
  readonly query?: Readonly<Record<string, string | number>>;
  /** One becomes the raw body, several a form, and none a GET. */
  readonly parts?: readonly (readonly [name: string, content: File | string])[];
}

export interface Answer {
  readonly file: File;
  readonly durationMs: number;
  readonly warnings: readonly string[];
}

/** Kept in memory only, and never shown in a curl line. */
export const credentials = { key: '' };

export class Refusal extends Error {
  readonly status: number;

  constructor(status: number, detail: string) {
    super(detail);
    this.status = status;
  }
}

export function urlOf({ path, query = {} }: Call): string {
  const url = new URL(`.${path}`, document.baseURI);
  for (const [name, value] of Object.entries(query)) if (value !== '') url.searchParams.set(name, String(value));
  return url.href;
}

function bodyOf({ parts = [] }: Call): BodyInit | undefined {
  if (parts.length < 2) return parts[0]?.[1];
  const form = new FormData();
  for (const [name, content] of parts) form.append(name, content);
  return form;
}

export async function send(call: Call, saveAs: string, signal: AbortSignal): Promise<Answer> {
  const body = bodyOf(call);
  const headers: HeadersInit = credentials.key ? { Authorization: `Bearer ${credentials.key}` } : {};
  const response = await fetch(urlOf(call), { method: body === undefined ? 'GET' : 'POST', body, headers, signal });
  if (!response.ok) {
    const problem = await response.json().catch(() => ({ detail: `The service answered ${response.status}.` }));
    throw new Refusal(response.status, problem.detail);
  }
  const blob = await response.blob();
  const details = (response.headers.get('X-Warning') ?? '').matchAll(/detail=("(?:[^"\\]|\\.)*")/g);
  return {
    file: new File([blob], saveAs, { type: blob.type }),
    durationMs: Number(response.headers.get('X-Duration-Ms')),
    warnings: [...details].map(([, quoted]) => JSON.parse(quoted)),
  };
}

/** For a POSIX shell. */
const word = (text: string): string => (/^[\w@=./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);

/** curl takes a file called "-" for standard input. */
const pathOf = ({ name }: File): string => (name === '-' ? './-' : name);

function inputFlags({ parts = [] }: Call): string[] {
  if (parts.length === 1) {
    const [[, content]] = parts;
    return typeof content === 'string' ? ['--data-raw', content] : ['--data-binary', `@${pathOf(content)}`];
  }
  return parts.flatMap(([name, content]) =>
    typeof content === 'string'
      ? ['--form-string', `${name}=${content}`]
      : ['-F', `${name}=@"${pathOf(content).replace(/["\\]/g, '\\$&')}"`],
  );
}

export const keyFlag = (): string => (credentials.key ? ' -H "Authorization: Bearer $SLOWCAST_KEY"' : '');

export function curlLine(call: Call, saveAs: string): string {
  return `curl${keyFlag()} ${[urlOf(call), '-o', saveAs, ...inputFlags(call)].map(word).join(' ')}`;
}
