const KEY = String.raw`(?:[\w-]+|"[^"]*"|'[^']*')(?:\s*\.\s*(?:[\w-]+|"[^"]*"|'[^']*'))*`;
const HEADER = new RegExp(String.raw`^\s*\[(\[?)\s*(${KEY})\s*\]\]?\s*(?:#.*)?$`);
const ASSIGNMENT = new RegExp(String.raw`^\s*(${KEY})\s*=`);

/**
 * The line of a valid TOML text that sets `path`, or else the line of the nearest thing that encloses it.
 * The TOML parser keeps no positions, so this goes by headers and the starts of assignments.
 */
export function findLine(text: string, path: readonly PropertyKey[]): number | undefined {
  const lastIndex = new Map<string, number>();
  let table: PropertyKey[] = [];
  let best: { line: number; depth: number } | undefined;
  for (const [index, line] of text.split("\n").entries()) {
    const header = HEADER.exec(line);
    const assignment = header ? null : ASSIGNMENT.exec(line);
    if (header) table = enterTable(splitKey(header[2] ?? ""), header[1] === "[", lastIndex);
    else if (!assignment) continue;
    const here = [...table, ...splitKey(assignment?.[1] ?? "")];
    const mismatch = path.findIndex((part, position) => part !== here[position]);
    const depth = mismatch < 0 ? path.length : mismatch;
    if (depth > (best?.depth ?? 0)) best = { line: index + 1, depth };
  }
  return best?.line;
}

function splitKey(key: string): string[] {
  return Array.from(key.matchAll(/[\w-]+|"([^"]*)"|'([^']*)'/g), (match) => match[1] ?? match[2] ?? match[0]);
}

/** The path of a header, with the index of each array of tables that it passes through. */
function enterTable(parts: string[], isArray: boolean, lastIndex: Map<string, number>): PropertyKey[] {
  const path: PropertyKey[] = [];
  for (const [position, part] of parts.entries()) {
    path.push(part);
    const id = JSON.stringify(path);
    if (isArray && position === parts.length - 1) lastIndex.set(id, (lastIndex.get(id) ?? -1) + 1);
    const index = lastIndex.get(id);
    if (index !== undefined) path.push(index);
  }
  return path;
}
