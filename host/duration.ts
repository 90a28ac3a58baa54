const UNITS = [
  { ms: 365 * 86_400_000, names: ["y", "year", "years"] },
  { ms: 7 * 86_400_000, names: ["w", "week", "weeks"] },
  { ms: 86_400_000, names: ["d", "day", "days"] },
  { ms: 3_600_000, names: ["h", "hr", "hour", "hours"] },
  { ms: 60_000, names: ["min", "m", "mins", "minute", "minutes"] },
  { ms: 1000, names: ["s", "sec", "secs", "second", "seconds"] },
  { ms: 1, names: ["ms"] },
] as const;

/** Reads `500ms`, `1.5 s`, `1h30min` or `infinite` as milliseconds. Returns undefined for anything else. */
export function parseDuration(text: string): number | undefined {
  const plain = text.trim().toLowerCase();
  if (plain === "infinite" || plain === "infinity") return Number.POSITIVE_INFINITY;
  if (plain === "0") return 0;
  if (plain.length > 64 || !/^(\d+(\.\d+)?\s*[a-z]+\s*)+$/.test(plain)) return undefined;
  let total = 0;
  for (const [, amount, name] of plain.matchAll(/([\d.]+)\s*([a-z]+)/g)) {
    const unit = UNITS.find(({ names }) => names.some((known) => known === name));
    if (!unit) return undefined;
    total += Number(amount) * unit.ms;
  }
  return Math.round(total);
}

/** Writes milliseconds exactly, in a form that `parseDuration` reads back. */
export function formatDuration(ms: number): string {
  if (ms === Number.POSITIVE_INFINITY) return "infinite";
  if (ms === 0) return "0s";
  if (ms > 1000 && ms < 60_000) return `${ms / 1000}s`;
  let rest = ms;
  let text = "";
  for (const unit of UNITS.slice(2)) {
    const amount = Math.floor(rest / unit.ms);
    if (amount > 0) text += `${amount}${unit.names[0]}`;
    rest -= amount * unit.ms;
  }
  return text || "0s";
}
