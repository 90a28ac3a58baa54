import { closeSync, openSync, readSync } from "node:fs";
import { parse, TomlError } from "smol-toml";
import { z } from "zod";
import { fileErrorOf, UsageError } from "../errors.ts";
import { closest, decodeText, printable } from "../text.ts";
import { findLine } from "./locate.ts";
import { showValue } from "./values.ts";

export const MAX_FILE_BYTES = 8 << 20;
const MAX_PROBLEMS = 10;

/** One line for each problem, as `file:line: key is …; …`. */
export class ConfigError extends UsageError {
  override readonly name: string = "ConfigError";
}

/** Reads a text file in any usual encoding. A missing, huge or undecodable one is a UsageError. */
export function readTextFile(path: string): string {
  try {
    const bytes = Buffer.allocUnsafe(MAX_FILE_BYTES + 1);
    const file = openSync(path, "r");
    let length = 0;
    try {
      for (let count = 1; count > 0 && length < bytes.length; length += count) {
        count = readSync(file, bytes, length, bytes.length - length, null);
      }
    } finally {
      closeSync(file);
    }
    if (length > MAX_FILE_BYTES) throw new RangeError(`the file is larger than ${MAX_FILE_BYTES >> 20} MiB`);
    return decodeText(bytes.subarray(0, length));
  } catch (error) {
    throw new ConfigError(printable(fileErrorOf(path, error)));
  }
}

export function loadToml<Schema extends z.ZodType>(schema: Schema, path: string): z.output<Schema> {
  return parseToml(schema, readTextFile(path), path);
}

export function parseToml<Schema extends z.ZodType>(schema: Schema, text: string, source: string): z.output<Schema> {
  let document: unknown;
  try {
    document = parse(text);
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    // Only the first line: the rest quotes the file, which may hold a password.
    const reason = error.message.split("\n")[0]?.replace("Invalid TOML document: ", "");
    throw new ConfigError(printable(`${source}:${error.line}: this is not valid TOML: ${reason}`));
  }
  return validate(schema, document, (path) => {
    const line = findLine(text, path);
    return line === undefined ? source : `${source}:${line}`;
  });
}

/** Checks a value against a schema. `where` gives the start of each problem's line. */
export function validate<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  where: (path: readonly PropertyKey[]) => string,
): z.output<Schema> {
  const result = schema.safeParse(value, { error: explain });
  if (result.success) return result.data;
  const problems = result.error.issues.flatMap((issue) =>
    issue.code === "unrecognized_keys"
      ? issue.keys.map((key) => ({ path: [...issue.path, key], message: unknownKey(key, issue.message) }))
      : [issue],
  );
  const lines = problems
    .slice(0, MAX_PROBLEMS)
    .map(({ path, message }) => printable(`${where(path)}: ${[keyName(path), message].join(" ").trim()}`));
  if (problems.length > MAX_PROBLEMS) lines.push(`and ${problems.length - MAX_PROBLEMS} more problems`);
  throw new ConfigError(lines.join("\n"));
}

/** A path as messages spell it: `link[2].role`. */
export function keyName(path: readonly PropertyKey[]): string {
  return path
    .map((part) => (typeof part === "number" ? `[${part + 1}]` : `.${String(part)}`))
    .join("")
    .replace(/^\./, "");
}

function unknownKey(key: string, knownKeys: string): string {
  const guess = closest(key, knownKeys.split(", "));
  return `is not a known key; ${guess ? `did you mean ${guess}?` : `the keys here are ${knownKeys}`}`;
}

const TYPE_NAMES: Readonly<Record<string, string>> = {
  array: "a list, such as [ … ]",
  boolean: "true or false",
  int: "a whole number",
  number: "a number, without quotes",
  object: "a table",
  record: "a table",
  string: "text, in quotes",
};

/** Words zod's own findings like those of values.ts. For unknown keys the message is the list of known ones. */
function explain(issue: z.core.$ZodRawIssue): string | undefined {
  const isSecret = /password|secret|key$/.test(String(issue.path?.at(-1)));
  const is = issue.input === undefined ? "is missing" : `is ${isSecret ? "not valid" : showValue(issue.input)}`;
  const size = (unit: string): string =>
    unit === "array" || unit === "string"
      ? `has ${(issue.input as ArrayLike<unknown>).length} ${unit === "array" ? "entries" : "characters"}`
      : is;
  switch (issue.code) {
    case "invalid_type":
      return `${is}; write ${TYPE_NAMES[issue.expected] ?? issue.expected}`;
    case "invalid_value":
      return `${is}; the allowed values are ${issue.values.map(showValue).join(", ")}`;
    case "too_small":
      return `${size(issue.origin)}; ${issue.inclusive === false ? "it must be above" : "the least allowed is"} ${issue.minimum}`;
    case "too_big":
      return `${size(issue.origin)}; ${issue.inclusive === false ? "it must be below" : "the most allowed is"} ${issue.maximum}`;
    case "unrecognized_keys":
      return issue.inst instanceof z.ZodObject ? Object.keys(issue.inst.shape).join(", ") : "";
    case "invalid_union": {
      const cures = issue.errors.flatMap((branch) => branch[0]?.message.split("; ").slice(1) ?? []);
      return `${is}; ${[...new Set(cures)].join(", or ") || "that is none of the allowed forms"}`;
    }
    case "invalid_format":
      return `${is}, which is not of the allowed form`;
    default:
      return undefined;
  }
}
