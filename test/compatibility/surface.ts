import { readFileSync } from "node:fs";
import { boundary } from "../../boundary/index.ts";
import * as library from "../../host/index.ts";
import * as sim from "../../host/sim/index.ts";

function numbers(definition) {
  const { kind, name, value, members, fields } = definition;
  if (kind === "constant") return [`${name} = ${value}`];
  if (kind === "enum") return members.map((member) => `${name}.${member.name} = ${member.value}`);
  return fields.map(
    ({ name: field, type, offset }) => `${name}.${field}: ${type.name ?? type.kind ?? type} at ${offset}`,
  );
}

function keys(schema, path) {
  const inner = [schema.items, ...(schema.anyOf ?? [])].filter(Boolean).flatMap((part) => keys(part, path));
  return [
    ...inner,
    ...Object.entries(schema.properties ?? {}).flatMap(([key, part]) => [
      `${path}${key}`,
      ...keys(part, `${path}${key}.`),
    ]),
  ];
}

/** A line for each number of the boundary, each configuration key and each name that the library exports. */
export function surface() {
  return [
    ...boundary.flatMap(numbers).map((line) => `boundary ${line}`),
    ...keys(JSON.parse(readFileSync("build/sixgate.schema.json", "utf8")), "key "),
    ...Object.keys(library).map((name) => `export ${name}`),
    ...Object.keys(sim).map((name) => `export sim ${name}`),
  ];
}
