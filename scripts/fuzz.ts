/** `npm run fuzz -- [runs] [seed]`: every *.fuzz.test.ts, for much longer than `npm test` runs them. */
import { spawnSync } from "node:child_process";
import { randomInt } from "node:crypto";

/** A run of the core's fuzzer has about 870 changed packets, so this passes ten million. */
const DEFAULT_RUNS = 12_500;

const [runs = String(DEFAULT_RUNS), seed = String(randomInt(2 ** 31))] = process.argv.slice(2);
if (!/^\d+$/.test(runs) || !/^\d+$/.test(seed)) {
  console.error("usage: npm run fuzz -- [runs] [seed], both whole numbers");
  process.exit(2);
}

console.log(`${runs} runs from seed ${seed}`);
const { status } = spawnSync("npx", ["vitest", "run", "--project", "unit", "--testTimeout", "0", ".fuzz.test.ts"], {
  stdio: "inherit",
  env: { ...process.env, SIXGATE_FUZZ_RUNS: runs, SIXGATE_FUZZ_SEED: seed },
});
process.exitCode = status ?? 1;
