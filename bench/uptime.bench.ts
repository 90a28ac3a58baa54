/** Flash writes and recovery times over five years of faults. `SEED=n` gives another five years. */
import { max, percentile, sum } from "../host/sim/statistics.ts";
import { figure, timeSpan } from "../host/sim/wording.ts";
import { DAY_MS, live } from "../test/uptime/years.ts";

const seed = Number(process.env.SEED ?? 1);
const life = live({ seed, years: 5, leaseMs: DAY_MS, routerList: true, meanCalmMs: 7 * DAY_MS });
const { violations, deliveries, redeliveriesAfterLostState } = life.site.watch;
const { [life.site.gateway.name]: gatewaySaves = 0, ...nodeSaves } = life.saves;
const recoveries = life.recoveriesMs.toSorted((a, b) => a - b);

console.log(`${figure(life.days)} days, 6 nodes, leases of 1 day, ${figure(sum(Object.values(life.faults)))} faults`);
console.log(`Flash writes a day, gateway:           ${figure(gatewaySaves / life.days, 1)}`);
console.log(`Flash writes a day, busiest mesh node: ${figure(max(Object.values(nodeSaves)) / life.days, 1)}`);
console.log(
  `Recovery: median ${timeSpan(percentile(recoveries, 0.5))}, 90% ${timeSpan(percentile(recoveries, 0.9))}, worst ${timeSpan(max(recoveries))}`,
);
console.log(
  `Deliveries: ${figure(deliveries)}; again after saved state was destroyed: ${figure(redeliveriesAfterLostState)}`,
);
console.log(`Violations: ${[violations.length, ...violations].join("\n  ")}`);
if (violations.length > 0) process.exitCode = 1;
