import { LEAST_IMIN_MS, type MplParameters } from "../../config/mpl-parameters.ts";
import { asSentByServer } from "../parameters.ts";

/** The values that the search tries. Times are shares of the deadline. */
const LADDERS = {
  proactive: [1, 0],
  dataK: [1, 2, 3, 4, 6],
  dataImin: [1 / 100, 1 / 64, 1 / 40, 1 / 28, 1 / 20, 1 / 14, 1 / 10, 1 / 7, 1 / 5, 1 / 3],
  dataDoublings: [1, 2, 3],
  dataExpirations: [1, 2, 3, 4, 5, 6, 8],
  controlK: [1, 2],
  controlImin: [1 / 40, 1 / 20, 1 / 10, 1 / 5, 1 / 2, 1, 2, 4, 8],
  controlExpirations: [1, 2, 3, 4, 6, 10],
} as const;

type Dimension = keyof typeof LADDERS;
const DIMENSIONS = Object.keys(LADDERS) as Dimension[];

/** A point of the search: one value from each ladder. */
export type Candidate = Readonly<Record<Dimension, number>>;

const STEP_MS = LEAST_IMIN_MS;
const LONG_STEP_MS = 250;
/** Option 104 counts times in 16 bits of one unit, which must divide both IMINs. */
const MOST_STEPS = 0xfffe;
/** What that reaches in the smallest step. */
const SHORT_SEED_LIFETIME_MS = 600_000;
const CONTROL_DOUBLINGS = 6;

/** Where the search begins: groups of candidates, those that should be cheapest first. */
export function startingGroups(): Candidate[][] {
  const repairs = [
    { controlImin: 8, controlExpirations: 1 },
    { controlImin: 1 / 2, controlExpirations: 2 },
    { controlImin: 1 / 10, controlExpirations: 4 },
  ];
  const efforts = [
    [1, 1],
    [1, 2],
    [2, 1],
    [1, 3],
    [2, 2],
    [1, 5],
    [3, 3],
    [4, 6],
  ] as const;
  return efforts.map(([dataK, dataExpirations]) =>
    [1 / 64, 1 / 20, 1 / 10].flatMap((dataImin) =>
      repairs.map((repair) => ({
        proactive: 1,
        dataK,
        dataImin,
        dataDoublings: 1,
        dataExpirations,
        controlK: 1,
        ...repair,
      })),
    ),
  );
}

/** The candidates that are one rung away on one ladder. */
export function neighboursOf(candidate: Candidate): Candidate[] {
  return DIMENSIONS.flatMap((dimension) => {
    const ladder: readonly number[] = LADDERS[dimension];
    const rung = ladder.indexOf(candidate[dimension]);
    return ladder
      .filter((_, other) => Math.abs(other - rung) === 1)
      .map((value) => ({ ...candidate, [dimension]: value }));
  });
}

/** Always a set that option 104 can carry. */
export function parametersOf(candidate: Candidate, withinMs: number, seedLifetimeMs: number): MplParameters {
  const step = withinMs > 100 * LONG_STEP_MS ? LONG_STEP_MS : STEP_MS;
  const time = (share: number) => step * Math.min(MOST_STEPS, Math.max(1, Math.round((share * withinMs) / step)));
  const withLifetime = (seed_lifetime: number) =>
    asSentByServer({
      proactive: candidate.proactive === 1,
      seed_lifetime,
      data: {
        k: candidate.dataK,
        imin: time(candidate.dataImin),
        imax_doublings: candidate.dataDoublings,
        expirations: candidate.dataExpirations,
      },
      control: {
        k: candidate.controlK,
        imin: time(candidate.controlImin),
        imax_doublings: CONTROL_DOUBLINGS,
        expirations: candidate.controlExpirations,
      },
    });
  try {
    return withLifetime(seedLifetimeMs);
  } catch {
    return withLifetime(SHORT_SEED_LIFETIME_MS);
  }
}
