import type { Definition, EnumDefinition, FieldType, StructDefinition } from "../dsl.ts";
import { BANNER, comment, words } from "./common.ts";

const C_TYPES = { u8: "uint8_t", u16: "uint16_t", u32: "uint32_t", time: "uint64_t" } as const;

export function generateC(definitions: readonly Definition[]): string {
  const parts = definitions.map((definition) => {
    if (definition.kind === "enum") return cEnum(definition);
    if (definition.kind === "struct") return cStruct(definition);
    return `${comment(definition.doc)}#define SIXGATE_${definition.name} ${definition.value}u\n`;
  });
  return [
    BANNER,
    "#ifndef SIXGATE_BOUNDARY_H\n#define SIXGATE_BOUNDARY_H\n\n#include <stdint.h>\n",
    '#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__\n#error "the module\'s structs are little-endian"\n#endif\n',
    "/** As a time: never. */\n#define SIXGATE_NEVER UINT64_MAX\n",
    ...parts,
    "#endif\n",
  ].join("\n");
}

function cEnum({ name, doc, members }: EnumDefinition): string {
  const prefix = `SIXGATE_${words(name, "_").toUpperCase()}`;
  const lines = members.map(
    (member) => `${comment(member.doc, "  ")}  ${prefix}_${words(member.name, "_").toUpperCase()} = ${member.value},\n`,
  );
  const names = members.map((member) => ` \\\n  X(${member.value}, "${words(member.name, "-")}")`);
  return [
    `${comment(doc)}enum sixgate_${words(name, "_")} {\n${lines.join("")}};`,
    `#define ${prefix}_LIMIT ${Math.max(...members.map((member) => member.value)) + 1}`,
    `#define ${prefix}_NAMES(X)${names.join("")}\n`,
  ].join("\n");
}

function cStruct({ name, doc, fields }: StructDefinition): string {
  const lines = fields.map((field) => `${comment(field.doc, "  ")}  ${declare(field.type, words(field.name, "_"))};\n`);
  return `${comment(doc)}struct __attribute__((packed)) sixgate_${words(name, "_")} {\n${lines.join("")}};\n`;
}

function declare(type: FieldType, name: string): string {
  if (type === "address") return `uint8_t ${name}[16]`;
  if (typeof type === "string") return `${C_TYPES[type]} ${name}`;
  if (type.kind === "struct") return `struct sixgate_${words(type.name, "_")} ${name}`;
  return type.kind === "bytes" ? `uint8_t ${name}[${type.length}]` : declare(type.of, `${name}[${type.length}]`);
}
