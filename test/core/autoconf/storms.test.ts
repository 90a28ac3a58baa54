import fc from "fast-check";
import { expect, test } from "vitest";
import { latest, router } from "./lan.ts";
import {
  addresses,
  advertisement,
  FOREVER,
  hear,
  host,
  notices,
  option,
  pio,
  ROUTER,
  rdnss,
  rio,
  routers,
  routes,
  servers,
} from "./support.ts";
import { Upstream } from "./upstream.ts";

/** The profile that reacts hardest: it releases as soon as M is off. */
function releasing() {
  const bench = host({ autoconf: { profile: "windows-7" } });
  const upstream = Object.assign(new Upstream(bench), { renewS: 10_000 });
  return { bench, heard: () => upstream.heard.map(({ type }) => type) };
}

function flood(bench, count, link = "wan") {
  for (let index = 1; index <= count; index++) {
    const prefix = `2001:db8:f:${index}::`;
    const options = [
      pio(`${prefix}/64`, { validS: FOREVER, preferredS: FOREVER }),
      rio(`2001:db8:e:${index}::/64`, FOREVER, { bits: 1 }),
      rdnss(FOREVER, `${prefix}53`),
    ];
    bench.links[link].inject(advertisement(options, { source: `fe80::f:${index}`, managed: index % 2 === 0 }));
    bench.clock.advance(10);
  }
}

test("while two routers disagree the flag counts as set, and that is reported once", () => {
  const { bench, heard } = releasing();
  for (let round = 0; round < 100; round++) {
    hear(bench, [], { managed: true });
    hear(bench, [], { source: "fe80::2" });
    bench.clock.advance("1min");
  }
  expect(heard()).toEqual(["solicit"]);
  expect(bench.named("notice")).toMatchObject([{ notice: "flags-disagree", detail: "fe80::2" }]);
});

test("a flag whose router is gone stops counting after 30 minutes", () => {
  const { bench, heard } = releasing();
  hear(bench, [], { managed: true });
  bench.clock.advance("29min");
  hear(bench, [], { source: "fe80::2" });
  expect(heard()).toEqual(["solicit"]);
  bench.clock.advance("1min");
  hear(bench, [], { source: "fe80::2" });
  expect(heard()).toEqual(["solicit", "release"]);
});

test("a router that flaps costs one release, however long it goes on, and is heeded again once it settles", () => {
  const { bench, heard } = releasing();
  for (let round = 0; round < 1001; round++) hear(bench, [], { managed: round % 2 === 0 });
  expect(heard().filter((type) => type === "release")).toHaveLength(1);
  expect(heard().length).toBeLessThanOrEqual(3);
  expect(addresses(bench, "dhcp")).toHaveLength(1);
  bench.clock.advance("31min");
  hear(bench, [], { managed: true });
  hear(bench, []);
  expect(addresses(bench, "dhcp")).toEqual([]);
});

test("an advertisement repeated a hundred times a second reaches the host once a second", () => {
  const bench = host();
  for (let round = 0; round < 1000; round++) {
    bench.links.wan.inject(advertisement([pio()]));
    bench.clock.advance(10);
  }
  expect(bench.named("route")).toHaveLength(20);
  expect(bench.named("address").length).toBeLessThan(14);
});

test("a default route that flaps costs the LAN one advertisement in three seconds", () => {
  const { bench } = router();
  const before = bench.status().counters.sent.lan;
  for (let round = 0; round < 300; round++) {
    bench.links.wan.inject(advertisement([], { lifetimeS: round % 2 ? 0 : 1800 }));
    bench.clock.advance(100);
  }
  bench.clock.advance("3s");
  expect(bench.status().counters.sent.lan - before).toBeLessThanOrEqual(12);
  expect(latest(bench).lifetime).toBe(0);
});

test("a flood of new routers and prefixes fills fixed tables, is counted, and pushes out nothing in use", () => {
  const bench = host({ autoconf: { temporary: true } });
  const genuine = [pio(), pio("2001:db8:2::/64", { preferredS: 0 }), rdnss(3600, "2001:db8::53")];
  hear(bench, genuine);
  flood(bench, 500);
  hear(bench, genuine);
  expect(bench.events.filter(({ action }) => action === "remove")).toEqual([]);
  expect([routers, routes, servers, addresses].map((list) => list(bench).length)).toEqual([3, 6, 3, 4]);
  expect(routers(bench)[0]).toMatchObject({ via: ROUTER, validSeconds: 1797 });
  expect(notices(bench)["advertised-table-full"]).toBeGreaterThan(2000);
  const { wakeups } = bench.status().counters;
  bench.clock.advance("10min");
  // Only for the Solicits that the flood's M flag started.
  expect(bench.status().counters.wakeups - wakeups).toBeLessThan(10);
});

test("after a flood on two uplinks there is still room for a lease and the LAN", () => {
  const { bench, upstream } = router({
    links: ["wan", "wan2", "lan"],
    script: { answers: () => false },
    config: { autoconf: { temporary: true } },
  });
  flood(bench, 50);
  flood(bench, 50, "wan2");
  upstream.answers = () => true;
  bench.clock.advance("5min");
  expect(addresses(bench, "dhcp")).toHaveLength(1);
  expect(latest(bench).prefixes).toHaveProperty(["2001:db8:100::/64"]);
  expect(notices(bench)).not.toHaveProperty("entry-table-full");
});

test("whatever options advertisements hold, the tables keep their bounds and the node comes to rest", () => {
  const known = fc.constantFrom(
    pio(),
    rio("2001:db8:a::/48", 600),
    rdnss(600, "2001:db8::53"),
    option(31, [0, 0, 0, 0, 0, 9, 1, 97, 0]),
  );
  const damaged = fc
    .tuple(
      known,
      fc.array(fc.tuple(fc.nat(31), fc.constantFrom(0, 1, 2, 3, 24, 25, 64, 128, 254, 255)), { maxLength: 3 }),
    )
    .map(([bytes, edits]) => {
      const copy = Uint8Array.from(bytes);
      for (const [at, value] of edits) copy[at % copy.length] = value;
      return copy;
    });
  const property = fc.property(
    fc.array(fc.array(damaged, { maxLength: 6 }), { minLength: 10, maxLength: 30 }),
    (messages) => {
      const bench = host({ autoconf: { temporary: true } });
      for (const options of messages) hear(bench, options);
      const status = bench.status();
      expect(status.addresses.length + status.routes.length + status.dns.servers.length).toBeLessThanOrEqual(23);
      expect(status.addresses.filter(({ address }) => /^ff..:/.test(address))).toEqual([]);
      bench.clock.advance("1min");
      expect(bench.status().counters.wakeups - status.counters.wakeups).toBeLessThan(40);
    },
  );
  fc.assert(property, { seed: 4861, numRuns: 25 });
});
