/**
 * Options for fast-check. `npm test` makes the `quick` number of runs from a fixed seed. `npm run fuzz` sets both, and a
 * costly property takes only its `share` of those runs.
 */
export function runs(quick, share = 1) {
  const { SIXGATE_FUZZ_RUNS: count, SIXGATE_FUZZ_SEED: seed = 1 } = process.env;
  return { numRuns: count ? Math.ceil(count * share) : quick, seed: Number(seed), endOnFailure: true };
}
