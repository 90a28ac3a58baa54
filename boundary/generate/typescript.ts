import type { Definition, EnumDefinition, FieldType, StructDefinition } from "../dsl.ts";
import { BANNER, comment, scriptEnum, words } from "./common.ts";

/** An enum also gets its names in kebab case, and a struct gets an interface and a codec of the same name. */
export function generateTypeScript(definitions: readonly Definition[]): string {
  const parts = definitions.map((definition) => {
    if (definition.kind === "enum") return scriptEnum(definition, "enum") + names(definition);
    if (definition.kind === "struct") return codec(definition);
    return `${comment(definition.doc)}export const ${definition.name} = ${definition.value};\n`;
  });
  return [BANNER, 'import * as codec from "../core/codec.ts";\n', ...parts].join("\n");
}

function names({ name, members }: EnumDefinition): string {
  const entries = members.map((member) => `${member.value}: "${words(member.name, "-")}"`);
  const union = members.map((member) => `"${words(member.name, "-")}"`).join(" | ");
  return [
    `export type ${name}Name = ${union};`,
    `export const ${words(name, "_").toUpperCase()}_NAMES: Readonly<Record<${name}, ${name}Name>> = { ${entries.join(", ")} };\n`,
  ].join("\n");
}

function codec({ name, doc, fields }: StructDefinition): string {
  const members = fields.map(
    (field) => `${comment(field.doc, "  ")}  readonly ${field.name}: ${typeOf(field.type)};\n`,
  );
  const codecs = fields.map((field) => `${field.name}: ${codecOf(field.type)}`);
  return [
    `${comment(doc)}export interface ${name} {\n${members.join("")}}`,
    `export const ${name}: codec.Struct<${name}> = codec.struct<${name}>({ ${codecs.join(", ")} });\n`,
  ].join("\n");
}

function typeOf(type: FieldType): string {
  if (typeof type === "string") return type === "address" ? "string" : "number";
  if (type.kind === "struct") return type.name;
  return type.kind === "bytes" ? "Uint8Array" : `readonly ${typeOf(type.of)}[]`;
}

function codecOf(type: FieldType): string {
  if (typeof type === "string") return `codec.${type}`;
  if (type.kind === "struct") return type.name;
  return type.kind === "bytes" ? `codec.bytes(${type.length})` : `codec.array(${codecOf(type.of)}, ${type.length})`;
}
