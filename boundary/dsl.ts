/** The vocabulary in which the boundary between the module and its hosts is defined. */

export interface EnumDefinition {
  readonly kind: "enum";
  readonly name: string;
  readonly doc: string;
  readonly members: readonly { readonly name: string; readonly value: number; readonly doc: string }[];
}

/** A `time` is a u64 on the host's millisecond clock, with all ones for "never". */
export type Scalar = "u8" | "u16" | "u32" | "time";

export type FieldType =
  | Scalar
  | "address"
  | StructDefinition
  | { readonly kind: "bytes"; readonly length: number }
  | { readonly kind: "array"; readonly of: Scalar | "address" | StructDefinition; readonly length: number };

export interface Field {
  readonly name: string;
  readonly type: FieldType;
  readonly offset: number;
  readonly doc: string;
}

export interface StructDefinition {
  readonly kind: "struct";
  readonly name: string;
  readonly doc: string;
  readonly size: number;
  readonly fields: readonly Field[];
}

export interface ConstantDefinition {
  readonly kind: "constant";
  readonly name: string;
  readonly doc: string;
  readonly value: number;
}

export type Definition = EnumDefinition | StructDefinition | ConstantDefinition;

export function constant(name: string, doc: string, value: number): ConstantDefinition {
  return { kind: "constant", name, doc, value };
}

/** Several files may define one enum: their members are merged, and a clash stops the build. */
export function enumeration(
  name: string,
  doc: string,
  members: Readonly<Record<string, number | readonly [value: number, doc: string]>>,
): EnumDefinition {
  const list = Object.entries(members).map(([member, entry]) =>
    typeof entry === "number"
      ? { name: member, value: entry, doc: "" }
      : { name: member, value: entry[0], doc: entry[1] },
  );
  return { kind: "enum", name, doc, members: list };
}

/** Little-endian and packed, in the order given. A released struct only ever grows at its end. */
export function struct(
  name: string,
  doc: string,
  fields: Readonly<Record<string, FieldType | readonly [type: FieldType, doc: string]>>,
): StructDefinition {
  let size = 0;
  const list = Object.entries(fields).map(([field, entry]): Field => {
    const [type, fieldDoc] = typeof entry === "string" || "kind" in entry ? [entry, ""] : entry;
    const offset = size;
    size += sizeOf(type);
    return { name: field, type, offset, doc: fieldDoc };
  });
  return { kind: "struct", name, doc, size, fields: list };
}

export function bytes(length: number): FieldType {
  return { kind: "bytes", length };
}

export function array(of: Scalar | "address" | StructDefinition, length: number): FieldType {
  return { kind: "array", of, length };
}

const SIZES = { u8: 1, u16: 2, u32: 4, time: 8, address: 16 } as const;

export function sizeOf(type: FieldType): number {
  if (typeof type === "string") return SIZES[type];
  if (type.kind === "struct") return type.size;
  return type.kind === "bytes" ? type.length : type.length * sizeOf(type.of);
}

export function mergeEnums(definitions: readonly Definition[]): Definition[] {
  const merged = new Map<string, Definition>();
  for (const definition of definitions) {
    const earlier = merged.get(definition.name);
    if (!earlier) {
      merged.set(definition.name, definition);
      continue;
    }
    if (earlier.kind !== "enum" || definition.kind !== "enum") throw new Error(`${definition.name} is defined twice`);
    for (const { name, value } of definition.members) {
      const clash = earlier.members.find((member) => member.name === name || member.value === value);
      if (clash) throw new Error(`${definition.name}.${name} = ${value} clashes with ${clash.name} = ${clash.value}`);
    }
    merged.set(definition.name, { ...earlier, members: [...earlier.members, ...definition.members] });
  }
  return [...merged.values()];
}
