import { expect, test } from "vitest";
import { reconfigureKeyOption } from "../../../host/wire/index.ts";
import {
  ADDRESS,
  addressesOf,
  both,
  bound,
  CLIENT,
  dnsOf,
  hex,
  na,
  OTHER_SERVER,
  PREFIX,
  pd,
  prefixesOf,
  refused,
  routesOf,
  SERVER,
  scene,
  stateOf,
  typesOf,
} from "./script.ts";

const MPL = hex("80 14 1770 01 0032 01 0003 01 0032 06 000a");
const OPTIONS = {
  dnsServers: ["2001:db8::53"],
  searchList: ["example.net"],
  defaultRouters: [{ address: "fe80::1", lifetime: 9000 }],
  mplParameters: [MPL],
};

function flap({ links, clock }) {
  links.wan.setCarrier(false);
  clock.advance("5s");
  links.wan.setCarrier(true);
}

test("when carrier is back, a client with a prefix sends Rebind at the pace of a Confirm", () => {
  const { bench, server } = bound({ ...both(), ...OPTIONS });
  flap(bench);
  const sent = server.listens("1min");
  expect(typesOf(sent)).toEqual(["rebind", "rebind", "rebind", "rebind"]);
  expect(sent[0].iaPd[0].prefixes).toMatchObject([{ prefix: PREFIX }]);
  expect([stateOf(bench), ...prefixesOf(bench), routesOf(bench)[0].via]).toEqual(["bound", PREFIX, "fe80::1"]);
});

test("when carrier is back, a client with addresses only sends Confirm", () => {
  const { bench, server, at } = bound({ ...na(), ...OPTIONS });
  flap(bench);
  const confirm = server.awaits("confirm", "1s");
  expect(confirm.iaNa).toEqual([{ iaid: 1, t1: 0, t2: 0, addresses: [{ address: ADDRESS, preferred: 0, valid: 0 }] }]);
  expect([confirm.serverId, confirm.iaPd, confirm.optionRequest]).toEqual([undefined, undefined, undefined]);
  server.replies({ serverId: OTHER_SERVER });
  expect(server.awaits("renew")).toMatchObject({ at: at + 1_000_000, serverId: SERVER });
  expect(dnsOf(bench)).toEqual(["2001:db8::53"]);
});

test("NotOnLink to a Confirm ends the lease, unless another server says Success", () => {
  const moved = bound({ ...na(), ...OPTIONS });
  flap(moved.bench);
  moved.server.awaits("confirm");
  moved.server.replies({ status: { code: "NotOnLink" } });
  expect(moved.server.awaits("solicit", "3s").iaNa[0].addresses).toBeUndefined();
  expect([...addressesOf(moved.bench), ...routesOf(moved.bench)]).toEqual([]);

  const { bench, server } = bound(na());
  flap(bench);
  server.awaits("confirm");
  server.replies({ status: { code: "NotOnLink" }, serverId: OTHER_SERVER });
  server.replies({ status: { code: "Success" } });
  expect(server.listens("1min")).toEqual([]);
  expect(addressesOf(bench)).toEqual([ADDRESS]);
});

test("after a power cut the saved prefix is in use at once, with its time counted, and is rebound", () => {
  const { bench, server } = bound();
  bench.restart({ downtime: "98s" });
  expect(bench.status().prefixes).toMatchObject([{ prefix: PREFIX, validSeconds: 2900 }]);
  expect(server.awaits("rebind", "1s")).toMatchObject({ clientId: CLIENT, iaPd: [{ prefixes: [{ prefix: PREFIX }] }] });
});

test("after a restart a Confirm is followed by a Renew, which brings DNS, routers and MPL parameters again", () => {
  const { bench, server } = bound(na(), {}, { links: ["wan", "mesh"] });
  bench.restart();
  const confirm = server.awaits("confirm");
  server.replies();
  expect(server.awaits("renew")).toMatchObject({ at: confirm.at, serverId: SERVER });
  server.replies({ ...na(), ...OPTIONS });
  expect(bench.status()).toMatchObject({
    dns: { servers: [{ address: "2001:db8::53" }], search: ["example.net"] },
    routes: [{ prefix: "::/0", via: "fe80::1" }],
    domains: [{ source: "wildcard", seedLifetimeMs: 120_000 }],
  });
});

test("after a restart with no server, the client keeps the lease and goes on asking", () => {
  const { bench, server } = bound(na());
  bench.restart();
  expect([...new Set(typesOf(server.listens("5min")))]).toEqual(["confirm", "renew", "rebind"]);
  expect(addressesOf(bench)).toEqual([ADDRESS]);
});

test("after expiry the old prefix is a hint in Solicit, whether the gateway was on or off", () => {
  const running = bound();
  running.server.listens("2997s");
  const restarted = bound();
  restarted.bench.restart({ downtime: "1h" });
  for (const { bench, server } of [running, restarted]) {
    expect(server.awaits("solicit").iaPd[0].prefixes).toEqual([{ prefix: PREFIX, preferred: 0, valid: 0 }]);
    expect(prefixesOf(bench)).toEqual([]);
  }
});

test("hints that a server calls NotOnLink are dropped", () => {
  const { bench, server } = bound();
  bench.restart({ downtime: "1h" });
  server.awaits("solicit");
  server.replies({ iaNa: refused("NotOnLink") });
  expect(server.awaits("solicit").iaNa[0].addresses).toBeUndefined();
});

test("a day of renewals every minute is saved six times", () => {
  const lease = { ...na({ t1: 60, t2: 100 }, { preferred: 110, valid: 120 }), ...OPTIONS };
  const { bench, server } = bound({ ...lease, authentication: reconfigureKeyOption(new Uint8Array(16), 0n) });
  const before = bench.named("save").length;
  for (let minute = 1; minute <= 1440; minute++) {
    server.awaits("renew");
    server.replies({ ...lease, authentication: reconfigureKeyOption(new Uint8Array(16), BigInt(minute)) });
  }
  expect(bench.named("save").length - before).toBe(6);
});

test("a lease that is cut short is saved at once", () => {
  const { bench, server } = bound();
  server.awaits("renew");
  server.replies({ ...na(), ...pd({ t1: 20, t2: 30 }, { preferred: 50, valid: 60 }) });
  bench.restart({ downtime: "61s" });
  expect(prefixesOf(bench)).toEqual([]);
});

test("what the configuration no longer asks for does not come back", () => {
  const { bench } = bound({ ...both(), ...OPTIONS });
  bench.restart({ config: { dhcp: { prefix: false } } }).clock.advance("2s");
  expect([...addressesOf(bench), ...prefixesOf(bench)]).toEqual([ADDRESS]);
  bench.restart({ config: { dhcp: { mode: "off" } } }).clock.advance("2s");
  expect([...addressesOf(bench), ...dnsOf(bench), ...routesOf(bench)]).toEqual([]);
});

test("each kind of DUID has the form of RFC 8415 §11", () => {
  const duidOf = (duid) => scene({ duid }).server.awaits("solicit").clientId;
  expect(duidOf("ll")).toBe("00030001020000000101");
  // The virtual clock starts on 1 January 2026: 820,540,800 s after 2000.
  expect(duidOf("llt")).toBe("0001000130e87580020000000101");
  expect(duidOf("en:32473:0c:c0:84:d3:03:00:09:12")).toBe("000200007ed90cc084d303000912");
  expect(duidOf("uuid")).toMatch(/^0004.{12}4.{3}[89ab].{15}$/);
  expect(duidOf("UUID:F81D4FAE-7DEC-11D0-A765-00A0C91E6BF6")).toBe("0004f81d4fae7dec11d0a76500a0c91e6bf6");
  expect(duidOf("00:03:00:01:aa:bb:cc:dd:ee:ff")).toBe("00030001aabbccddeeff");
});

test("the DUID is saved before it is first used, and outlasts a new MAC, but not a new type", () => {
  const { bench, server } = scene({ duid: "llt" });
  const { clientId } = server.awaits("solicit");
  bench.links.wan.mac = "02:00:00:00:09:09";
  bench.restart({ downtime: "1d" });
  expect(server.awaits("solicit").clientId).toBe(clientId);
  bench.restart({ config: {} });
  expect(server.awaits("solicit").clientId).toBe(clientId);
  bench.restart({ config: { dhcp: { duid: "ll" } } });
  expect(server.awaits("solicit").clientId).toBe("00030001020000000909");
});
