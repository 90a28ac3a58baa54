import type { EnumDefinition } from "../dsl.ts";

export const BANNER = "/* Generated from boundary/ by `npm run build`. Do not edit. */";

export function comment(doc: string, indent = ""): string {
  return doc ? `${indent}/** ${doc} */\n` : "";
}

/** `DuplicateAddress` with "-" gives `duplicate-address`. */
export function words(name: string, separator: string): string {
  return name.replace(/([a-z0-9])([A-Z])/g, `$1${separator}$2`).toLowerCase();
}

/** TypeScript and AssemblyScript spell an enum alike. */
export function scriptEnum({ name, doc, members }: EnumDefinition, keyword: "enum" | "const enum"): string {
  const lines = members.map((member) => `${comment(member.doc, "  ")}  ${member.name} = ${member.value},\n`);
  return `${comment(doc)}export ${keyword} ${name} {\n${lines.join("")}}\n`;
}
