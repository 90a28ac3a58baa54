import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parseServerConfig } from "../../host/config/server.ts";
import { overlaps } from "../../host/config/server-values.ts";
import { VirtualClock } from "../../host/core/clock.ts";
import { readLeaseFile } from "../../host/server/daemon/lease-file.ts";
import { rangeOf } from "../../host/server/resource.ts";
import { decodeMessage, encodeMessage, innermostType, inspectMessage, unwrapRelays } from "../../host/wire/index.ts";
import { runs } from "../fuzz/runs.ts";
import { scratchFolder } from "../support/cli.ts";
import { anyMessage, anyPacket, damage } from "./arbitraries.ts";
import { duidOf, LINK, PEER, testServer } from "./support.ts";

const NO_TIME_LIMIT = 0;
const STEPS = 50;

const CONFIGS = [56, 60].map((length) =>
  parseServerConfig({
    server: {
      rapid_commit: length === 56,
      links: [
        {
          ...LINK,
          address_pools: [length === 56 ? "2001:db8:1::10/126" : "2001:db8:1::11-2001:db8:1::20"],
          temporary_pools: [length === 56 ? "2001:db8:1::20/127" : "2001:db8:1::10/128"],
          prefix_pools: [{ prefix: "2001:db8:100::/55", length, exclude: "2001:db8:100:1::/64" }],
        },
      ],
      mac_pools: [{ range: "0e:00:00:00:00:00-0e:00:00:00:00:0f", max_block: 4 }],
      reservations: [
        {
          duid: duidOf(length === 56 ? 0 : 1),
          address: "2001:db8:1::11",
          prefix: `2001:db8:100::/${length}`,
          name: "printer",
        },
      ],
      options: { domain_suffix: "example.net", dns_servers: ["2001:db8::53"], mpl: [{}] },
    },
  }),
);

test("the codec reads back what it writes", { timeout: NO_TIME_LIMIT }, () => {
  const property = fc.property(
    anyMessage,
    (message) => void expect(decodeMessage(encodeMessage(message))).toEqual(message),
  );
  fc.assert(property, runs(100, 1 / 4));
});

test("the codec gives a message or a reason for any bytes", { timeout: NO_TIME_LIMIT }, () => {
  const property = fc.property(fc.oneof(anyPacket, fc.uint8Array()), (packet) => {
    const { message, problems } = inspectMessage(packet);
    return message !== undefined || problems.some(({ malformed, reason }) => malformed && reason.length > 0);
  });
  fc.assert(property, runs(400));
});

test("a glance at a packet gives the type that decoding it does", { timeout: NO_TIME_LIMIT }, () => {
  const { server, sent } = testServer();
  const property = fc.property(anyPacket, (packet) => {
    const type = innermostType(packet);
    server.receive(packet, PEER);
    if (sent.pop()) expect(type).toBe(unwrapRelays(decodeMessage(packet)).message.type);
  });
  fc.assert(property, runs(200, 1 / 4));
  expect(server.counters["sent.advertise"]).toBeGreaterThan(0);
});

test("the server answers or counts each packet, changes nothing by a dropped one, and leases nothing twice", {
  timeout: NO_TIME_LIMIT,
}, () => {
  const step = fc.oneof(
    { weight: 20, arbitrary: anyPacket },
    { weight: 1, arbitrary: fc.constantFrom("1h", ...CONFIGS) },
  );
  const seen = new Set();
  const property = fc.property(fc.array(step, { minLength: STEPS, maxLength: STEPS }), (steps) => {
    const { server, clock, sent, events } = testServer({}, { config: CONFIGS[0], registersNames: true });
    for (const action of steps) {
      if (typeof action === "string") clock.advance(action);
      else if (!(action instanceof Uint8Array)) server.reload(action);
      else {
        const before = JSON.stringify([...server.clients()]);
        sent.length = events.length = 0;
        server.receive(action, PEER);
        const drops = events.filter(({ event }) => event === "drop");
        expect(sent.length + drops.length).toBe(1);
        if (sent[0]?.message.type !== "reply") expect(JSON.stringify([...server.clients()])).toBe(before);
        for (const event of events) seen.add(`${event.action} ${event.kind}`);
      }
      const ranges = [...server.clients()].flatMap(({ leases }) => leases.map(rangeOf));
      expect(ranges.filter((range, index) => ranges.slice(0, index).some((other) => overlaps(range, other)))).toEqual(
        [],
      );
    }
    clock.advance("3d");
    expect([...server.clients()]).toEqual([]);
  });
  fc.assert(property, runs(16, 1 / STEPS));
  expect([...seen]).toEqual(
    expect.arrayContaining(["address", "temporary", "prefix", "mac"].map((kind) => `assigned ${kind}`)),
  );
});

test("a damaged lease file gives only records that were written, and a server starts on them", {
  timeout: NO_TIME_LIMIT,
}, () => {
  const path = join(scratchFolder(), "leases");
  const whole = readFileSync(new URL("fixtures/leases-v1", import.meta.url));
  const values = ["2001:db8:1::1:5", "2001:db8:100:500::/56", "0e:00:00:00:00:10", "2001:db8:1:0:1::5"];
  const property = fc.property(damage, (harm) => {
    const bytes = harm(whole);
    fc.pre(!/^sixgate-leases \s*([2-9]|1\d)/.test(Buffer.from(bytes).toString()));
    writeFileSync(path, bytes);
    const clock = new VirtualClock();
    const { clients } = readLeaseFile(path, clock, () => {});
    for (const { value } of clients.flatMap(({ leases }) => leases)) expect(values).toContain(value);
    testServer({}, { config: CONFIGS[0], clock, clients });
    clock.advance("3d");
  });
  fc.assert(property, runs(40, 1 / 10));
});
