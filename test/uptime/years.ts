/** Years of a site's life in virtual time: calm, a fault or two at once, recovery, and calm again. */
import { chance } from "../../host/core/random.ts";
import { formatDuration } from "../../host/duration.ts";
import { below, fraction, randomStream } from "../../host/sim/random.ts";
import { addCounts } from "../../host/sim/statistics.ts";
import { FAULTS, type FaultName } from "./faults.ts";
import { Site, type SiteOptions } from "./site.ts";

const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;
/** A client that has long been unanswered solicits once an hour, and can be heard only once the hop before it has been. */
const BACKED_OFF_MS = 12 * HOUR_MS;
/** A seed that lost its saved sequence number is heard again once its neighbours have forgotten it. */
const SEED_LIFETIME_MS = 35 * MINUTE_MS;
const USUAL_FAULT_SECONDS = 6 * 3600;
const MESSAGES_IN_A_FAULT = 3;
const MOST_VIOLATIONS = 10;

export interface Life {
  site: Site;
  days: number;
  faults: Record<string, number>;
  /** From the end of each fault until all was well. */
  recoveriesMs: number[];
  /** By node. */
  saves: Record<string, number>;
}

export function live(options: SiteOptions & { years: number; meanCalmMs: number }): Life {
  const site = new Site(options);
  const { mesh, watch } = site;
  const { clock } = mesh;
  const random = randomStream(options.seed, "faults");
  const pick = <Item>(items: readonly Item[]) => items[below(random, items.length)] as Item;
  const life: Life = { site, days: 0, faults: {}, recoveriesMs: [], saves: {} };
  for (const node of mesh.nodes) node.on("save", () => addCounts(life.saves, { [node.name]: 1 }));

  const recover = (from: string) => {
    const startMs = clock.now();
    // A node that missed its Reconfigure hears of a renumbering only when it next renews.
    const limitMs = BACKED_OFF_MS + (from.includes("renumbering") ? options.leaseMs / 2 : 0);
    while (site.ailments().length > 0 && clock.now() - startMs < limitMs)
      clock.advance(5000 + (clock.now() - startMs) / 2);
    life.recoveriesMs.push(clock.now() - startMs);
    for (const ailment of site.ailments()) watch.report(`${ailment}, ${formatDuration(limitMs)} after ${from}`);
    if (from.includes("torn")) clock.advance(SEED_LIFETIME_MS);
  };
  const probe = (after: string, sender = pick(mesh.nodes)) => {
    const lacking = watch.send(sender);
    clock.advance(5 * MINUTE_MS);
    for (const node of lacking()) watch.report(`${node.name} missed a message from ${sender.name} after ${after}`);
  };

  recover("the cold start");
  while (clock.now() < options.years * 365.25 * DAY_MS && watch.violations.length < MOST_VIOLATIONS) {
    clock.advance(Math.round(-Math.log(1 - fraction(random)) * options.meanCalmMs));
    for (const ailment of site.ailments()) watch.report(`${ailment}, with no fault to blame`);
    const victim = pick(mesh.nodes);
    probe("a calm", victim);

    const names = Array.from({ length: chance(random, 0.3) ? 2 : 1 }, () => pick(Object.keys(FAULTS) as FaultName[]));
    const endings = names.map((name, index) => FAULTS[name](site, index === 0 ? victim : pick(mesh.nodes), random));
    // As many faults last for seconds as for hours, and some outlast the lease.
    const lengthMs = Math.round(
      chance(random, 0.08)
        ? options.leaseMs * (1 + fraction(random) / 4)
        : 1000 * USUAL_FAULT_SECONDS ** fraction(random),
    );
    for (let count = 0; count < MESSAGES_IN_A_FAULT; count++) {
      const sender = pick(mesh.nodes);
      if (sender.gateway) watch.send(sender);
      clock.advance(lengthMs / MESSAGES_IN_A_FAULT);
    }
    for (const end of endings) end();
    for (const name of names) addCounts(life.faults, { [name]: 1 });

    const story = `${names.join(" and ")} (${victim.name}, ${formatDuration(lengthMs)})`;
    recover(story);
    probe(story, victim);
    probe(story);
  }
  return { ...life, days: clock.now() / DAY_MS };
}
