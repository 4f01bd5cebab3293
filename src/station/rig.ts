// A client of Hamlib's rigctld, which answers each line with one line: a value, or `RPRT` and a code.
import { connect, type Socket } from 'node:net';
import { badOption, messageOf, Problem, quote } from '../core/problem.ts';

export interface RigAddress {
  readonly host: string;
  readonly port: number;
}

const DEFAULT_PORT = 4532;
/** Hamlib's commonest backends give a radio four tries of a second. */
const ANSWER_MS = 6000;
const MAX_ANSWER_CHARACTERS = 1024;

const PTT_VALUES = { off: 0, on: 1, mic: 2, data: 3 } as const;
export type Ptt = keyof typeof PTT_VALUES;

/** Hamlib's codes. Where `declined`, the command surely had no effect. */
const REPORTS: Readonly<Record<string, { readonly cause: string; readonly declined?: true }>> = {
  '-1': { cause: 'it takes no such value', declined: true },
  '-4': { cause: 'Hamlib cannot do that with this radio', declined: true },
  '-5': { cause: 'the radio did not answer' },
  '-6': { cause: 'the line to the radio failed' },
  '-8': { cause: "the radio's answer made no sense" },
  '-9': { cause: 'the radio rejected it', declined: true },
  '-11': { cause: 'that is not available', declined: true },
  '-20': { cause: 'the radio is switched off', declined: true },
};

/** The code of the Problem for a command that surely had no effect. */
export const DECLINED = 'rig-declined';

/** Reads `HOST:PORT`, `[IPV6]:PORT`, or either half alone. */
export function readRigAddress(text: string): RigAddress {
  const [, bracketed, named, digits] =
    /^(?:\[([\da-f:.]+(?:%[\w.-]+)?)\]|([\w.-]+))?(?::(\d+))?$/i.exec(text.replace(/^\d+$/, ':$&')) ?? [];
  const port = Number(digits ?? DEFAULT_PORT);
  if (!(bracketed ?? named ?? digits) || port < 1 || port > 65535)
    throw badOption(`--rig must be rigctld's HOST:PORT, such as 127.0.0.1:${DEFAULT_PORT}, not ${quote(text)}.`);
  return { host: bracketed ?? named ?? '127.0.0.1', port };
}

/** One connection. Every failure is a Problem with the status 502. */
export class Rig {
  readonly #name: string;
  readonly #socket: Socket;
  /** One for each line that was sent and is not answered, oldest first. */
  readonly #waiting: ((answer: string | Problem) => void)[] = [];
  readonly #vfo: Promise<string>;
  #unread = '';
  #lost: Problem | undefined;

  constructor({ host, port }: RigAddress) {
    this.#name = `rigctld at ${host.includes(':') ? `[${host}]` : host}:${port}`;
    this.#socket = connect({ host, port, noDelay: true })
      .setEncoding('latin1')
      .on('data', (text: string) => this.#read(text))
      .on('error', (error: NodeJS.ErrnoException) =>
        this.#lose(`cannot be reached (${error.code ?? messageOf(error)})`),
      )
      .on('close', () => this.#lose('closed the connection'));
    // Under --vfo every command names a VFO, and one that does not swallows the next. Hamlib 3 answers `CHKVFO 0`.
    this.#vfo = this.#ask('\\chk_vfo', /^(?:CHKVFO )?([01])$/, 'say whether it takes a VFO').then((answer) =>
      answer === '1' ? ' currVFO' : '',
    );
    // The first command reports it.
    this.#vfo.catch(() => {});
  }

  async isKeyed(): Promise<boolean> {
    const remedy = 'Check the radio, and that rigctld was started with a PTT type, such as -P RIG.';
    return (await this.#ask(`t${await this.#vfo}`, /^(\d+)$/, 'tell whether the radio is keyed', remedy)) !== '0';
  }

  /** Only its success is evidence: rigctld answers a question just after it from a cache. */
  async setPtt(ptt: Ptt): Promise<void> {
    const purpose = `${ptt === 'off' ? 'unkey' : 'key'} the radio`;
    await this.#ask(`T${await this.#vfo} ${PTT_VALUES[ptt]}`, /^RPRT (0)$/, purpose);
  }

  async frequencyHz(): Promise<number> {
    return Math.round(Number(await this.#ask(`f${await this.#vfo}`, /^(\d+(?:\.\d+)?)$/, 'tell the frequency')));
  }

  /** The radio stays as it is, keyed or not. */
  close(): void {
    this.#socket.destroy();
  }

  #failure(cause: string): Problem {
    return new Problem(
      502,
      'rig-failed',
      `${this.#name} ${cause}. Check that it is running, and its address in --rig.`,
    );
  }

  #lose(cause: string): void {
    this.#lost ??= this.#failure(cause);
    this.close();
    for (const answer of this.#waiting.splice(0)) answer(this.#lost);
  }

  #read(text: string): void {
    const lines = (this.#unread + text).split('\n');
    this.#unread = lines.pop() ?? '';
    for (const line of lines) this.#waiting.shift()?.(line.trim());
    if (this.#unread.length > MAX_ANSWER_CHARACTERS) this.#lose('answers as another program would');
  }

  /** A time-out leaves the connection open: the line may still act, and what undoes it must queue behind it. */
  async #ask(
    line: string,
    expected: RegExp,
    purpose: string,
    remedy = 'Check the radio and its cable.',
  ): Promise<string> {
    if (this.#lost) throw this.#lost;
    let timer: NodeJS.Timeout | undefined;
    const answer = await new Promise<string | Problem>((resolve) => {
      timer = setTimeout(() => resolve(this.#failure(`gave no answer in ${ANSWER_MS / 1000} s`)), ANSWER_MS);
      this.#waiting.push(resolve);
      this.#socket.write(`${line}\n`);
    });
    clearTimeout(timer);
    if (answer instanceof Problem) throw answer;
    const value = expected.exec(answer)?.[1];
    if (value !== undefined) return value;
    const code = /^RPRT (-\d+)$/.exec(answer)?.[1];
    if (code === undefined) throw this.#failure(`answered ${quote(answer)}, as another program would`);
    const { cause = 'Hamlib failed', declined } = REPORTS[code] ?? {};
    const detail = `${this.#name} could not ${purpose}: ${cause} (${answer}). ${remedy}`;
    throw new Problem(502, declined ? DECLINED : 'rig-failed', detail);
  }
}

/** Asks on a connection of its own, so that a rigctld that was restarted since the last time does no harm. */
export async function askFrequencyHz(address: RigAddress): Promise<number> {
  const rig = new Rig(address);
  try {
    return await rig.frequencyHz();
  } finally {
    rig.close();
  }
}
