// Fills in the `{name}`s of a layer's text.
import { nearest } from '../../core/names.ts';
import { type Problem, problemAt, quote } from '../../core/problem.ts';
import { MAX_TEXT } from './layer-options.ts';

export type Variables = ReadonlyMap<string, string>;

export function variablesOf(vars: Readonly<Record<string, unknown>>, modeName: string, now: Date): Variables {
  const utc = now.toISOString();
  const builtIn = { date: utc.slice(0, 10), time: utc.slice(11, 16), mode: modeName };
  return new Map(Object.entries({ ...builtIn, ...vars }).map(([name, value]) => [name, String(value)]));
}

function unknownName(name: string | undefined, variables: Variables, pointer: string): Problem {
  if (name === undefined)
    return problemAt(pointer, 400, 'bad-template', 'A brace is not closed. Write {name}, or {{ for the brace itself.');
  const guess = nearest(name, variables.keys());
  const near = guess && guess.toLowerCase() === name.trim().toLowerCase() ? ` Did you mean {${guess}}?` : '';
  const detail = `${quote(`{${name}}`)} has no value.${near} Give it in "vars", or write {{ for a brace.`;
  return problemAt(pointer, 400, 'unknown-variable', detail);
}

/** In one pass, so that a value stays text whatever it holds. */
export function fillIn(template: string, variables: Variables, pointer: string): string {
  let { length } = template;
  return template.replace(/\{(?:\{|([^{}]*)\})?/g, (found, name: string | undefined) => {
    const value = found === '{{' ? '{' : name === undefined ? undefined : variables.get(name);
    if (value === undefined) throw unknownName(name, variables, pointer);
    length += value.length - found.length;
    if (length <= 2 * MAX_TEXT) return value;
    throw problemAt(pointer, 400, 'bad-template', 'With its values it is too long for one layer. Shorten them.');
  });
}
