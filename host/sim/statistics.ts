export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

export function mean(values: readonly number[]): number {
  return sum(values) / values.length;
}

export function max(values: readonly number[]): number {
  return values.reduce((most, value) => Math.max(most, value), 0);
}

/** The least of the ascending `sorted` values that at least `share` of them do not exceed. */
export function percentile(sorted: ArrayLike<number>, share: number): number | undefined {
  // 0.07 * 100 is a little more than 7, and must not round up to 8.
  return sorted[Math.max(0, Math.ceil(share * sorted.length - 1e-9) - 1)];
}

/** Adds each of `counts` to the count of that name in `totals`. */
export function addCounts(totals: Record<string, number>, counts: Readonly<Record<string, number>>): void {
  for (const [name, count] of Object.entries(counts)) totals[name] = (totals[name] ?? 0) + count;
}
