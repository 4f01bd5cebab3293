// Our schemas as plain JSON Schema, in the forms that generators of clients read rightly.
import type { Schema } from '../../pipeline/schema/fields.ts';
import { type Components, pascalCase, type Reference } from './components.ts';

/** Lists of values shorter than this are clearer in place. */
const LEAST_NAMED_VALUES = 5;

export const mapValues = <From, To>(
  entries: Readonly<Record<string, From>>,
  map: (value: From, key: string) => To,
): Record<string, To> => Object.fromEntries(Object.entries(entries).map(([key, value]) => [key, map(value, key)]));

const isNested = ({ type }: Schema): boolean => type === 'object' || type === 'array';

export class SchemaWriter {
  readonly #components: Components;
  readonly #owner: string;

  /** `owner` goes before a name that is taken. */
  constructor(components: Components, owner: string) {
    this.#components = components;
    this.#owner = owner;
  }

  named(schema: Schema, name: string): Reference {
    return this.#components.name('schemas', pascalCase(name), this.#plain(schema, name), this.#owner);
  }

  /** In a query, a list or an object is JSON text. Declared as itself, clients would send it as `name=1&name=2`. */
  option(schema: Schema, name: string): object {
    const { anyOf, default: preset } = schema;
    if (anyOf?.some(isNested)) return { anyOf: anyOf.map((branch) => this.option(branch, name)), default: preset };
    if (!isNested(schema)) return this.#field(schema, name);
    const contentSchema = this.named({ ...schema, default: undefined }, name);
    return { type: 'string', contentMediaType: 'application/json', contentSchema, default: JSON.stringify(preset) };
  }

  #field(schema: Schema, name: string): object {
    const { description, default: preset, ...shape } = schema;
    const isLarge = shape.properties || shape.anyOf || (shape.enum?.length ?? 0) >= LEAST_NAMED_VALUES;
    const write = (): object => this.#plain(shape, name);
    const written = isLarge ? this.#components.share('schemas', pascalCase(name), shape, write, this.#owner) : write();
    return { description, ...written, default: preset };
  }

  /** Generators take a property with a `default` of its own to be always there, and would make callers give it. */
  #property({ default: preset, ...schema }: Schema, name: string): object {
    return { ...this.#field(schema, name), allOf: preset === undefined ? undefined : [{ default: preset }] };
  }

  #kinds(kinds: readonly Schema[], tag: string, name: string): object {
    const references = kinds.map((kind) => {
      const value = String(kind.properties?.[tag].const);
      return [value, this.named(kind, `${name} ${value}`)] as const;
    });
    const mapping = Object.fromEntries(references.map(([value, { $ref }]) => [value, $ref]));
    return { oneOf: references.map(([, reference]) => reference), discriminator: { propertyName: tag, mapping } };
  }

  #plain(schema: Schema, name: string): object {
    const { properties, required, items, anyOf, ...rest } = schema;
    const tag = schema['x-tag'];
    const needed = required?.filter((field) => properties?.[field].default === undefined);
    const inner = (field: Schema, key: string): string => (field.items?.['x-tag'] ? `${name} ${key}` : key);
    return {
      ...Object.fromEntries(Object.entries(rest).filter(([key]) => !key.startsWith('x-'))),
      required: needed?.length ? needed : undefined,
      properties: properties && mapValues(properties, (field, key) => this.#property(field, inner(field, key))),
      items: items && this.#field(items, name.replace(/s$/, '')),
      ...(anyOf && (tag ? this.#kinds(anyOf, tag, name) : { anyOf: anyOf.map((branch) => this.#field(branch, name)) })),
    };
  }
}
