import { expect, test } from "vitest";
import { addresses, advertisement, EUI64, FOREVER, gaps, HOUR, hear, host, notices, pio, squat } from "./support.ts";

const PREFIX = "2001:db8:1::/64";
const DAY_MS = 24 * HOUR * 1000;
const privateHost = (options) => host({ autoconf: { temporary: true }, ...options });
const temporaries = (bench) => addresses(bench, "temporary");
const lasting = pio(PREFIX, { preferredS: FOREVER, validS: FOREVER });

/** When each temporary address came into use, was deprecated and went. */
function lives(bench) {
  const all = new Map();
  for (const { origin, address, action, state, at } of bench.named("address")) {
    if (origin === "temporary") all.set(address, { [action === "set" ? state : action]: at, ...all.get(address) });
  }
  return [...all.values()];
}

test("there are no temporary addresses unless they are asked for", () => {
  const bench = host();
  hear(bench, [pio()]);
  expect([addresses(bench).length, temporaries(bench).length]).toEqual([1, 0]);
});

test("each prefix gets a temporary address of its own beside the stable one, within the prefix's lifetimes", () => {
  const bench = privateHost();
  hear(bench, [pio(PREFIX, { preferredS: 600, validS: 900 }), pio("2001:db8:2::/64")]);
  const [first, second] = temporaries(bench);
  expect(first).toMatchObject({ preferredSeconds: 597, validSeconds: 897 });
  expect(first.address).toMatch(/^2001:db8:1:/);
  expect(first.address.slice(10)).not.toBe(second.address.slice(10));
  expect(addresses(bench)[0].address).toBe(EUI64);
  bench.clock.advance("1h");
  expect(lives(bench)).toHaveLength(2);
});

test("a successor is ready before each temporary address is deprecated, and none outlives its limits", () => {
  const bench = privateHost();
  for (let hour = 0; hour < 30 * 24; hour++) {
    bench.links.wan.inject(advertisement([pio(PREFIX, { preferredS: 7 * 24 * HOUR, validS: 30 * 24 * HOUR })]));
    bench.clock.advance("1h");
  }
  const all = lives(bench);
  const ended = all.filter(({ remove }) => remove);
  expect(ended.length).toBeGreaterThan(27);
  for (const [index, { preferred, deprecated, remove }] of ended.entries()) {
    expect(deprecated - preferred).toBeGreaterThan(0.59 * DAY_MS);
    expect(deprecated - preferred).toBeLessThanOrEqual(DAY_MS);
    expect(remove - preferred).toBeLessThanOrEqual(2 * DAY_MS);
    expect(deprecated - all[index + 1].preferred).toBeGreaterThan(0);
    expect(deprecated - all[index + 1].preferred).toBeLessThanOrEqual(5000);
  }
  expect(new Set(gaps(ended.map(({ preferred }) => ({ at: preferred })))).size).toBeGreaterThan(20);
  expect(notices(bench)).toEqual({});
});

test("a deprecated prefix deprecates its temporary address and gets no new one", () => {
  const bench = privateHost();
  hear(bench, [pio()]);
  hear(bench, [pio(PREFIX, { preferredS: 0, validS: 0 })]);
  expect(temporaries(bench)).toMatchObject([{ state: "deprecated", validSeconds: 2 * HOUR - 3 }]);
  bench.clock.advance("3h");
  expect(lives(bench)).toHaveLength(1);
});

test("a temporary address that is taken is replaced, three times at most", () => {
  const withConflicts = (count) => {
    const bench = privateHost();
    let left = 0;
    squat(bench.links.wan, () => left-- > 0);
    hear(bench, [lasting]);
    left = count;
    bench.clock.advance("1d");
    hear(bench, [lasting]);
    return [temporaries(bench).filter(({ state }) => state === "preferred").length, notices(bench)];
  };
  expect(withConflicts(3)).toEqual([1, { "duplicate-address": 3 }]);
  expect(withConflicts(100)).toEqual([0, { "duplicate-address": 4, "temporary-addresses-failed": 1 }]);
});

test("where temporary addresses pile up, the oldest deprecated one makes way", () => {
  const bench = host({ autoconf: { temporary: true, temporary_preferred: "10min", temporary_valid: "7d" } });
  hear(bench, [lasting]);
  bench.clock.advance("1d");
  expect(temporaries(bench)).toHaveLength(6);
  expect(temporaries(bench).filter(({ state }) => state === "preferred")).toHaveLength(1);
  expect(Math.min(...temporaries(bench).map(({ validSeconds }) => validSeconds))).toBeGreaterThan(166 * HOUR);
});

test("a generator that gives only zeros makes no reserved identifier and no hang", () => {
  const bench = privateHost({ random: () => 0 });
  hear(bench, [lasting]);
  expect(temporaries(bench)).toMatchObject([{ address: "2001:db8:1:0:8000::" }]);
  bench.clock.advance("3d");
  expect(bench.status().counters.wakeups).toBeLessThan(100);
});
