/** One fault in a JSON document. */
export interface Fault {
  readonly pointer: string;
  readonly detail: string;
}

/** A refusal that the caller can act on. Its message names the cause and the remedy. */
export class Problem extends Error {
  override readonly name = 'Problem';
  /** The HTTP status that the service answers with. */
  readonly status: number;
  /** Stable: programs may branch on it. */
  readonly code: string;
  readonly errors: readonly Fault[] | undefined;

  constructor(status: number, code: string, detail: string, errors?: readonly Fault[]) {
    super(detail);
    this.status = status;
    this.code = code;
    this.errors = errors;
  }
}

/** An option that is unknown, out of range, or at odds with another. */
export const badOption = (detail: string, errors?: readonly Fault[]): Problem =>
  new Problem(400, 'bad-option', detail, errors);

/** A problem with one place in a JSON document. */
export const problemAt = (pointer: string, status: number, code: string, detail: string): Problem =>
  new Problem(status, code, `${pointer || 'The document'}: ${detail}`, [{ pointer, detail }]);

/** Blames a place in a JSON document for a problem that names none. Other errors are returned as they are. */
export const locate = (error: unknown, pointer: string): unknown =>
  error instanceof Problem && !error.errors ? problemAt(pointer, error.status, error.code, error.message) : error;

/** A user's text for a message: in quotes, escaped and short. */
export const quote = (text: string): string => JSON.stringify(text.length > 60 ? `${text.slice(0, 57)}...` : text);

export const codePointName = (character: string): string =>
  `U+${(character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0')}`;

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
