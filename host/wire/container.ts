/** The list of options that ends a message or an IA, read and written by a table of its fields. */
import { type DraftCodes, nameOf, OPTION_HEADER_BYTES, OptionCode } from "./codes.ts";
import { Reader, WireError, type Writer } from "./cursor.ts";
import type { Container, Problem, RawOption } from "./types.ts";

export interface Context {
  codes: DraftCodes;
  /** The options that enclose the present one, outermost first. */
  path: { code: number; key: string }[];
  problems: Problem[];
}

export interface Codec<Value, Parent = unknown> {
  read(reader: Reader, context: Context, parent: Parent): Value;
  write(writer: Writer, value: Value, context: Context, parent: Parent): void;
}

type Code = number | keyof DraftCodes;

interface Field<Parent> {
  code: Code;
  repeats: boolean;
  codec: Codec<unknown, Parent>;
}

/** `value` is never set: it ties a field to the type of its key. */
type TypedField<Value, Parent> = Field<Parent> & { value?: Value };

export type Fields<Parent, Head extends keyof Parent> = {
  [Key in Exclude<keyof Parent, Head | "other">]: TypedField<NonNullable<Parent[Key]>, Parent>;
};

type Table<Parent> = Record<string, Field<Parent>>;

export function one<Value, Parent>(code: Code, codec: Codec<Value, Parent>): TypedField<Value, Parent> {
  return { code, repeats: false, codec };
}

export function many<Value, Parent>(code: Code, codec: Codec<Value, Parent>): TypedField<Value[], Parent> {
  return { code, repeats: true, codec };
}

export function report(context: Context, reason: string, malformed = false): void {
  const path = context.path.map(({ code, key }) => `option ${code} (${key})`);
  context.problems.push({ reason: [...path, reason].join(": "), malformed });
}

export function readRawOption(reader: Reader): RawOption {
  const code = reader.u16();
  return { code, data: reader.bytes(reader.u16()) };
}

export function writeRawOption(writer: Writer, { code, data }: RawOption): void {
  writer.u16(code).sized(() => writer.bytes(data));
}

function codeOf({ code }: { code: Code }, codes: DraftCodes): number {
  return typeof code === "number" ? code : codes[code];
}

function keyOf<Parent>(fields: Table<Parent>, code: number, codes: DraftCodes): string | undefined {
  for (const key in fields) if (codeOf(fields[key] as Field<Parent>, codes) === code) return key;
  return undefined;
}

/** Stores one option in `parent`, and says whether it could. */
function readField<Parent>(parent: Parent, fields: Table<Parent>, option: RawOption, context: Context): boolean {
  const key = keyOf(fields, option.code, context.codes);
  if (key === undefined) {
    const { optionUnsupported: _, ...draftOptions } = context.codes;
    const known = nameOf(OptionCode, option.code) ?? nameOf(draftOptions, option.code);
    if (known) report(context, `option ${option.code} (${known}) does not belong here`);
    return false;
  }
  const field = fields[key] as Field<Parent>;
  const values = parent as Record<string, unknown>;
  context.path.push({ code: option.code, key });
  try {
    if (!field.repeats && key in values) {
      report(context, "may appear only once");
      return false;
    }
    const reader = new Reader(option.data);
    const value = field.codec.read(reader, context, parent);
    if (reader.remaining > 0) throw new WireError(`${reader.remaining} bytes too long`);
    if (!field.repeats) values[key] = value;
    else if (key in values) (values[key] as unknown[]).push(value);
    else values[key] = [value];
    return true;
  } catch (error) {
    if (!(error instanceof WireError)) throw error;
    report(context, error.message, true);
    return false;
  } finally {
    context.path.pop();
  }
}

/** Reads all that is left into `parent`. One bad option does not hide the others. */
export function readOptions<Parent extends Container>(
  reader: Reader,
  parent: Parent,
  fields: Table<NoInfer<Parent>>,
  context: Context,
): Parent {
  while (reader.remaining >= OPTION_HEADER_BYTES) {
    const code = reader.u16();
    const length = reader.u16();
    if (length > reader.remaining) {
      report(context, `option ${code} claims ${length} bytes, but ${reader.view().length} are left`, true);
      break;
    }
    const data = reader.view(length);
    if (readField(parent, fields, { code, data }, context)) continue;
    parent.other ??= [];
    parent.other.push({ code, data: new Uint8Array(data) });
  }
  if (reader.remaining > 0) report(context, `${reader.view().length} stray bytes after the last option`, true);
  return parent;
}

/** Writes the options in the order of the object's keys. */
export function writeOptions<Parent extends Container>(
  writer: Writer,
  parent: Parent,
  fields: Table<NoInfer<Parent>>,
  context: Context,
): void {
  for (const key in parent) {
    const value: unknown = parent[key];
    if (value === undefined) continue;
    if (key === "other") for (const option of value as RawOption[]) writeRawOption(writer, option);
    const field = fields[key];
    if (field === undefined) continue;
    for (const item of field.repeats ? (value as unknown[]) : [value]) {
      writer.u16(codeOf(field, context.codes)).sized(() => field.codec.write(writer, item, context, parent));
    }
  }
}
