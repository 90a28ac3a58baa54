import { expect, test } from "vitest";
import { toHex } from "../../../host/text.ts";
import {
  ADDRESS,
  addressesOf,
  both,
  CLIENT,
  CLIENT_ADDRESS,
  dnsOf,
  gapsOf,
  hex,
  na,
  noticesOf,
  OTHER_SERVER,
  PREFIX,
  pd,
  prefixesOf,
  refusals,
  refused,
  routesOf,
  SERVER,
  scene,
  stateOf,
  typesOf,
} from "./script.ts";

test("the first Solicit is laid out as the RFC says", () => {
  const { server } = scene();
  const { datagram } = server.awaits("solicit", "1s");
  expect(datagram).toMatchObject({
    source: CLIENT_ADDRESS,
    destination: "ff02::1:2",
    sourcePort: 546,
    destinationPort: 547,
  });
  const options = [
    `0001 000a ${CLIENT}`,
    "0008 0002 0000",
    "000e 0000",
    "0006 0012 0052 0043 0017 0018 0038 0068 fde9 fdea fdec",
    "0014 0000",
    "0003 000c 00000001 00000000 00000000",
    "0019 000c 00000001 00000000 00000000",
  ];
  expect(toHex(datagram.payload.subarray(4))).toBe(toHex(hex(options.join(""))));
});

test("with Rapid Commit two messages bring address, prefix, default route and DNS", () => {
  const { bench, server } = scene();
  server.grants({ ...both(), dnsServers: ["2001:db8::53"], defaultRouters: [{ address: "fe80::1", lifetime: 9000 }] });
  expect(server.listens("10min")).toEqual([]);
  expect(bench.status().addresses).toContainEqual(expect.objectContaining({ address: ADDRESS, prefixLength: 128 }));
  expect(prefixesOf(bench)).toEqual([PREFIX]);
  expect(routesOf(bench)).toMatchObject([{ prefix: "::/0", via: "fe80::1" }]);
  expect(dnsOf(bench)).toEqual(["2001:db8::53"]);
  expect(stateOf(bench)).toBe("bound");
});

test("without Rapid Commit it takes four, and nothing offered is used before the Reply", () => {
  const { bench, server, clock } = scene({ rapid_commit: false });
  const solicit = server.awaits("solicit");
  expect(solicit.rapidCommit).toBeUndefined();
  server.advertises({ ...both(), dnsServers: ["2001:db8::53"] });
  const request = server.awaits("request");
  expect(request).toMatchObject({
    clientId: CLIENT,
    serverId: SERVER,
    elapsedCentiseconds: 0,
    reconfigureAccept: true,
    optionRequest: expect.arrayContaining([82]),
    iaNa: [{ iaid: 1, t1: 0, t2: 0, addresses: [{ address: ADDRESS, preferred: 0, valid: 0 }] }],
    iaPd: [{ iaid: 1, t1: 0, t2: 0, prefixes: [{ prefix: PREFIX, preferred: 0, valid: 0 }] }],
  });
  expect(request.transactionId).not.toBe(solicit.transactionId);
  expect([...addressesOf(bench), ...prefixesOf(bench), ...dnsOf(bench)]).toEqual([]);
  server.replies(both());
  clock.advance("2s");
  expect([...addressesOf(bench), ...prefixesOf(bench)]).toEqual([ADDRESS, PREFIX]);
});

test("the first Solicit waits up to a second, and offers are collected for strictly longer than one", () => {
  const starts = new Set();
  for (let seed = 1; seed <= 20; seed++) {
    const { server } = scene({}, { seed });
    const { at } = server.awaits("solicit", "1s");
    server.advertises(both());
    const waited = server.awaits("request").at - at;
    expect(waited).toBeGreaterThan(1000);
    expect(waited).toBeLessThanOrEqual(1100);
    starts.add(at);
  }
  expect(starts.size).toBeGreaterThan(15);
});

test("the highest preference wins, and among equals the fuller offer", () => {
  const { server } = scene();
  server.awaits("solicit");
  server.advertises({ ...both(), preference: 5 });
  server.advertises({ ...na({}, { address: "2001:db8:2::1" }), preference: 9, serverId: "000300010200000000c3" });
  server.advertises({ ...na({}, { address: "2001:db8:3::1" }), ...pd(), preference: 9, serverId: OTHER_SERVER });
  server.advertises(both());
  const request = server.awaits("request");
  expect(request.serverId).toBe(OTHER_SERVER);
  expect(request.iaNa[0].addresses).toMatchObject([{ address: "2001:db8:3::1" }]);
});

test("preference 255, or any offer after the first timeout, is taken at once", () => {
  const eager = scene();
  const { at } = eager.server.awaits("solicit");
  eager.server.advertises({ ...both(), preference: 255 });
  expect(eager.server.awaits("request").at).toBe(at);

  const late = scene();
  late.server.awaits("solicit");
  const second = late.server.awaits("solicit");
  late.server.advertises(both());
  expect(late.server.awaits("request").at).toBe(second.at);
});

test("a Reply with Rapid Commit beats an Advertise, and one without the option is dropped", () => {
  const { bench, server } = scene();
  server.awaits("solicit");
  server.advertises({ ...both(), serverId: OTHER_SERVER });
  expect(refusals(bench, () => server.replies({ ...both(), rapidCommit: undefined }))).toEqual(["unexpected-message"]);
  server.replies(both());
  expect(server.awaits("renew").serverId).toBe(SERVER);
});

test("an Advertise without leases is ignored and does not restart the timer", () => {
  const { bench, server } = scene();
  const sent = [];
  for (let count = 0; count < 6; count++) {
    sent.push(server.awaits("solicit"));
    server.advertises({ preference: 255, iaNa: refused("NoAddrsAvail"), iaPd: refused("NoPrefixAvail") });
  }
  expect(gapsOf(sent).at(-1)).toBeGreaterThan(12_000);
  expect(noticesOf(bench)).toEqual({ "nothing-offered": 6, "server-status": 12 });
});

test("a server that leaves the Request unanswered is ranked last in the next discovery", () => {
  const { server } = scene();
  const offer = () => {
    server.awaits("solicit");
    server.advertises({ ...both(), preference: 200 });
    server.advertises({ ...both(), serverId: OTHER_SERVER });
  };
  offer();
  for (let count = 0; count < 10; count++) expect(server.awaits("request").serverId).toBe(SERVER);
  offer();
  expect(server.awaits("request").serverId).toBe(OTHER_SERVER);
});

test("NotOnLink in answer to a Request restarts discovery without the addresses", () => {
  const { server } = scene();
  server.awaits("solicit");
  server.advertises(both());
  server.awaits("request");
  server.replies({ iaNa: refused("NotOnLink") });
  expect(server.awaits("solicit").iaNa).toEqual([{ iaid: 1, t1: 0, t2: 0 }]);
});

test("a server that offers and then refuses is asked ever more rarely", () => {
  const { server, clock } = scene();
  while (clock.now() < 86_400_000) {
    server.awaits("solicit");
    server.advertises({ ...both(), preference: 255 });
    server.awaits("request");
    server.replies({ iaNa: refused("NoAddrsAvail"), iaPd: refused("NoPrefixAvail") });
  }
  expect(server.heard.length).toBeLessThan(120);
});

test("UnspecFail and UseMulticast leave the retransmission to run its course", () => {
  const { bench, server } = scene();
  server.awaits("solicit");
  server.advertises(both());
  const sent = ["UnspecFail", "UseMulticast", "Success"].map((code) => {
    const request = server.awaits("request");
    expect(prefixesOf(bench)).toEqual([]);
    server.replies({ ...both(), status: { code } });
    return request;
  });
  expect(Math.min(...gapsOf(sent))).toBeGreaterThanOrEqual(900);
  expect(prefixesOf(bench)).toEqual([PREFIX]);
});

test("the Server Unicast option is not followed", () => {
  const { server } = scene();
  server.grants({ ...both(), serverUnicast: "2001:db8::547" });
  expect(server.awaits("renew").datagram.destination).toBe("ff02::1:2");
});

test("a prefix length is hinted at until there is a prefix", () => {
  const { server } = scene({ address: false, prefix_length: 60 });
  const solicit = server.awaits("solicit");
  expect(solicit.iaNa).toBeUndefined();
  expect(solicit.iaPd[0].prefixes).toEqual([{ prefix: "::/60", preferred: 0, valid: 0 }]);
  server.replies(pd());
  expect(server.awaits("renew").iaPd[0].prefixes).toMatchObject([{ prefix: PREFIX }]);
});

test("temporary addresses come in an IA_TA, and are renewed by their lifetimes", () => {
  const { bench, server } = scene({ address: false, prefix: false, temporary_address: true });
  expect(server.awaits("solicit").iaTa).toEqual([{ iaid: 1 }]);
  server.replies({ iaTa: [{ iaid: 1, addresses: [{ address: ADDRESS, preferred: 600, valid: 900 }] }] });
  const { at } = server.last;
  expect(server.awaits("renew")).toMatchObject({ at: at + 300_000, iaTa: [{ addresses: [{ address: ADDRESS }] }] });
  expect(bench.status().addresses.at(-1)).toMatchObject({ address: ADDRESS, origin: "dhcp-temporary" });
});

test("a gateway asks on its uplink alone, a mesh node for no prefix, and mode off for nothing", () => {
  const gateway = scene({}, { links: ["mesh", "wan"] });
  expect(gateway.server.listens("1min")).toEqual([]);
  const node = scene({}, { links: ["mesh"] });
  expect(node.server.awaits("solicit")).toMatchObject({ iaNa: [{ iaid: 1 }] });
  expect(node.server.last.iaPd).toBeUndefined();
  expect(typesOf(scene({ mode: "off" }).server.listens("1h"))).toEqual([]);
});
