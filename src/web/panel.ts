import { type Answer, type Call, curlLine, Refusal, send } from './request.ts';

/** Long enough to finish a word. */
const TYPING_MS = 350;

export function find<Found extends HTMLElement>(selector: string, within: ParentNode = document): Found {
  const found = within.querySelector<Found>(selector);
  if (!found) throw new Error(`The page has no ${selector}`);
  return found;
}

/** Shows a file in an image or a player, or offers it as a link. Without a file, hides the element. */
export function show(element: HTMLImageElement | HTMLAudioElement | HTMLAnchorElement, file?: File): void {
  const attribute = element instanceof HTMLAnchorElement ? 'href' : 'src';
  URL.revokeObjectURL(element.getAttribute(attribute) ?? '');
  if (element instanceof HTMLAudioElement) element.pause();
  if (element instanceof HTMLAnchorElement) element.download = file?.name ?? '';
  if (file) element.setAttribute(attribute, URL.createObjectURL(file));
  element.hidden = !file;
}

export type Ask = (call: Call, saveAs: string) => Promise<Answer>;

/** One tab: a form, its result or its problem, and the curl lines. */
export class Panel {
  readonly root: HTMLElement;
  readonly form: HTMLFormElement;
  #latest = new AbortController();
  #typing: ReturnType<typeof setTimeout> | undefined;

  constructor(id: string) {
    this.root = find(`#${id}`);
    this.form = this.find('form');
    this.find('.result').prepend(find<HTMLTemplateElement>('#report').content.cloneNode(true));
    this.root.append(find<HTMLTemplateElement>('#command').content.cloneNode(true));
    const curl = this.find<HTMLTextAreaElement>('.curl');
    this.find('.copy').addEventListener('click', () => {
      // Pages on plain HTTP have no clipboard, and there the selection must do.
      curl.select();
      void navigator.clipboard?.writeText(curl.value).catch(() => {});
    });
  }

  find<Found extends HTMLElement>(selector: string): Found {
    return find(selector, this.root);
  }

  field(name: string): HTMLInputElement {
    return this.find(`[name="${name}"]`);
  }

  files(name: string): File[] {
    return [...(this.field(name).files ?? [])];
  }

  /** Calls back when a field has changed and typing has paused. */
  onEdit(edited: (name: string) => void): void {
    this.form.addEventListener('input', ({ target }) => {
      clearTimeout(this.#typing);
      this.#typing = setTimeout(edited, TYPING_MS, (target as HTMLInputElement).name);
    });
  }

  onSubmit(submitted: () => void): void {
    this.form.addEventListener('submit', (event) => {
      event.preventDefault();
      clearTimeout(this.#typing);
      submitted();
    });
  }

  /** Runs requests in place of any that are still under way, and shows their curl lines and how they went. */
  async run(work: (ask: Ask) => Promise<void>): Promise<void> {
    this.#latest.abort();
    this.#latest = new AbortController();
    const { signal } = this.#latest;
    const lines: string[] = [];
    const warnings = new Set<string>();
    let failure: unknown;
    this.root.ariaBusy = 'true';
    try {
      await work(async (call, saveAs) => {
        if (call.parts) lines.push(curlLine(call, saveAs));
        this.find<HTMLTextAreaElement>('.curl').value = lines.join('\n');
        const answer = await send(call, saveAs, signal);
        for (const warning of answer.warnings) warnings.add(warning);
        return answer;
      });
    } catch (error) {
      failure = error;
    }
    if (signal.aborted) return;
    this.root.ariaBusy = 'false';
    this.report(failure, [...warnings]);
  }

  /** Shows how the latest work went. Without arguments, clears that. */
  report(failure?: unknown, warnings: readonly string[] = []): void {
    const problem =
      failure instanceof Refusal ? failure.message : `The request failed (${failure}). Is the service running?`;
    if (failure instanceof Refusal && failure.status === 401) find('#key').hidden = false;
    this.find('.problem').textContent = failure ? problem : '';
    this.find('.warnings').textContent = warnings.join('\n');
  }
}

export const jsonOf = async <Value>({ file }: Answer): Promise<Value> => JSON.parse(await file.text());

export const bytesOf = (base64: string): Uint8Array<ArrayBuffer> =>
  Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
