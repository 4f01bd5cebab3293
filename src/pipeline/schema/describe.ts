import { COLOR_FORMAT, type Schema } from './fields.ts';

const LISTED_VALUES = 50;

function range({ minimum, maximum, exclusiveMinimum }: Schema): string {
  if (minimum !== undefined && maximum !== undefined) return ` from ${minimum} to ${maximum}`;
  const bounds = [
    exclusiveMinimum === undefined ? '' : ` above ${exclusiveMinimum}`,
    minimum === undefined ? '' : ` of at least ${minimum}`,
    maximum === undefined ? '' : ` of at most ${maximum}`,
  ];
  return bounds.filter(Boolean).join(' and');
}

function count(least: number | undefined, most: number | undefined, unit: string): string {
  if (least && most) return ` of ${least === most ? least : `${least} to ${most}`} ${unit}s`;
  if (most) return ` of at most ${most} ${unit}s`;
  return least ? ` of at least ${least} ${unit}${least === 1 ? '' : 's'}` : '';
}

const KINDS: Record<NonNullable<Schema['type']>, (schema: Schema) => string> = {
  boolean: () => 'true or false',
  integer: (schema) => `a whole number${range(schema)}`,
  number: (schema) => `a number${range(schema)}`,
  string: ({ minLength, maxLength }) => `text${count(minLength, maxLength, 'character')}`,
  array: ({ minItems, maxItems }) => `a JSON list${count(minItems, maxItems, 'item')}`,
  object: () => 'a JSON object',
};

/** What a schema accepts, in words that follow "must be". */
export function describeSchema(schema: Schema): string {
  if (schema['x-tag']) return `a JSON object with "${schema['x-tag']}"`;
  if (schema.anyOf) return schema.anyOf.map(describeSchema).join(', or ');
  if (schema.const !== undefined) return JSON.stringify(schema.const);
  if (schema.enum?.length === 1) return schema.enum[0];
  if (schema.enum)
    return schema.enum.length > LISTED_VALUES
      ? `one of ${schema.enum.length} names`
      : `one of ${schema.enum.join(', ')}`;
  if (schema.format === COLOR_FORMAT) return 'an opaque CSS colour, such as navy or #fc0';
  return schema.type ? KINDS[schema.type](schema) : 'any value';
}
