import { type Definition, type Field, type Scalar, type StructDefinition, sizeOf } from "../dsl.ts";
import { BANNER, comment, scriptEnum } from "./common.ts";

/** Structs become views. Every small number reads and writes as u32, which spares casts and masks. */
export function generateAssemblyScript(definitions: readonly Definition[]): string {
  const parts = definitions.map((definition) => {
    if (definition.kind === "enum") return scriptEnum(definition, "const enum");
    if (definition.kind === "struct") return view(definition);
    return `${comment(definition.doc)}export const ${definition.name}: u32 = ${definition.value};\n`;
  });
  return [BANNER, 'import { Address } from "../wire/address";\n', ...parts].join("\n");
}

function view({ name, doc, size, fields }: StructDefinition): string {
  const members = fields.map((field) => comment(field.doc, "  ") + accessors(field));
  return `${comment(doc)}@unmanaged export class ${name} {\n  @inline static readonly SIZE: u32 = ${size};\n${members.join("")}}\n`;
}

const SELF = "changetype<usize>(this)";

function accessors({ name, type, offset }: Field): string {
  if (typeof type !== "string" && type.kind === "bytes") {
    return `  @inline get ${name}(): usize { return ${SELF} + ${offset}; }\n`;
  }
  if (typeof type !== "string" && type.kind === "array") {
    const [result, expression] = read(type.of, `${SELF} + index * ${sizeOf(type.of)}`, offset);
    return `  @inline ${name}(index: u32): ${result} { return ${expression}; }\n`;
  }
  const [result, expression] = read(type, SELF, offset);
  const getter = `  @inline get ${name}(): ${result} { return ${expression}; }\n`;
  if (typeof type !== "string" || type === "address") return getter;
  return `${getter}  @inline set ${name}(value: ${result}) { store<${stored(type)}>(${SELF}, value, ${offset}); }\n`;
}

function read(type: Scalar | "address" | StructDefinition, base: string, offset: number): [string, string] {
  if (typeof type === "string" && type !== "address") {
    const result = type === "time" ? "u64" : "u32";
    return [result, `<${result}>load<${stored(type)}>(${base}, ${offset})`];
  }
  const result = type === "address" ? "Address" : type.name;
  return [result, `changetype<${result}>(${base} + ${offset})`];
}

function stored(type: Scalar): string {
  return type === "time" ? "u64" : type;
}
