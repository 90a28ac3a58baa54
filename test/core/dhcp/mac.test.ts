import { expect, test } from "vitest";
import { linkLocalOf } from "../../../host/net/mac.ts";
import { toHex } from "../../../host/text.ts";
import { Bench } from "../../support/bench.ts";
import {
  ADDRESS,
  both,
  bound,
  CLIENT_ADDRESS,
  hex,
  na,
  noticesOf,
  OTHER_SERVER,
  PREFIX,
  prefixesOf,
  ScriptedServer,
  scene,
  stateOf,
} from "./script.ts";

const OWN = "02:00:00:00:01:01";
const SAI = "0e:00:00:00:00:10";
const AAI = "12:00:00:00:00:10";
const WANTS_SAI = { mac: { quadrants: { sai: 20, eli: 10 } } };
const ll = (address = SAI, block = {}, ia = {}) => ({
  iaLl: [
    {
      iaid: 1,
      t1: 1000,
      t2: 1600,
      blocks: [{ hardwareType: 1, address, extraAddresses: 0, valid: 3000, ...block }],
      ...ia,
    },
  ],
});
const blocksOf = (bench) => bench.status().macBlocks.map(({ mac, count }) => [mac, count]);

test("Solicit carries an IA_LL with an empty LLADDR and the quadrants, and a DUID made of no MAC", () => {
  const { server } = scene({ mac: { ...WANTS_SAI.mac, count: 16 } });
  const solicit = server.awaits("solicit");
  const iaLl =
    "008a 002a 00000001 00000000 00000000 008b 0012 0001 0006 000000000000 0000000f 00000000 008c 0004 010a 0314";
  expect(toHex(solicit.datagram.payload)).toContain(toHex(hex(iaLl)));
  expect(solicit.optionRequest.filter((code) => code >= 138 && code <= 140)).toEqual([]);
  expect(solicit).toMatchObject({ rapidCommit: true, clientId: expect.stringMatching(/^0004/) });
});

test("each policy asks for the quadrants of RFC 8948 appendix A", () => {
  const expected = {
    any: [0, 1, 2, 3],
    "small-iot": [0],
    "large-iot": [1, 3],
    mobile: [0, 3],
    fixed: [1],
    privacy: [0],
    "migratable-vm": [1, 3],
    "fixed-vm": [0],
  };
  for (const [policy, quadrants] of Object.entries(expected)) {
    const [ia] = scene({ mac: { policy } }).server.awaits("solicit").iaLl;
    expect(ia.quadrants.map(({ quadrant }) => quadrant)).toEqual(quadrants);
  }
});

test("a link with no MAC, or with temporary set, starts on a random local one", () => {
  const bare = new Bench({ config: { dhcp: WANTS_SAI } });
  bare.links.wan.mac = undefined;
  for (const bench of [
    bare.start(),
    scene({ mac: { temporary: true } }).bench,
    scene({ mac: { policy: "privacy" } }).bench,
  ]) {
    const { mac } = bench.links.wan;
    expect(mac).toMatch(/^.2:/);
    expect(mac).not.toBe(OWN);
    expect(new ScriptedServer(bench).awaits("solicit").datagram.source).toBe(linkLocalOf(mac));
  }
});

test("the link moves to the leased MAC with its other leases, and tells the server its new address", () => {
  const { bench, server } = scene({ ...WANTS_SAI, rapid_commit: false });
  const { clientId } = server.awaits("solicit");
  server.advertises({ ...both(), ...ll() });
  const named = {
    iaLl: [{ t1: 0, t2: 0, blocks: [{ address: SAI, valid: 0 }], quadrants: [{ quadrant: 1 }, { quadrant: 3 }] }],
  };
  expect(server.awaits("request")).toMatchObject(named);
  expect(bench.links.wan.mac).toBe(OWN);
  server.replies({ ...both(), ...ll() });
  expect(bench.links.wan.mac).toBe(SAI);
  expect(server.awaits("renew", "2s")).toMatchObject({
    ...named,
    clientId,
    datagram: { source: "fe80::c00:ff:fe00:10" },
  });
  server.replies({ ...both(), ...ll() });
  expect(
    bench
      .status()
      .addresses.map(({ address }) => address)
      .sort(),
  ).toEqual([ADDRESS, "fe80::c00:ff:fe00:10"]);
  expect([prefixesOf(bench), blocksOf(bench), server.listens("10min")]).toEqual([[PREFIX], [[SAI, 1]], []]);
});

test("a server with a MAC in a wanted quadrant beats any without, even with Rapid Commit or preference 255", () => {
  const { server } = scene(WANTS_SAI);
  server.awaits("solicit");
  server.replies({ ...both(), ...ll(AAI) });
  server.advertises({ ...both(), preference: 255 });
  server.advertises({ ...both(), ...ll("0a:00:00:00:00:01"), serverId: OTHER_SERVER });
  expect(server.awaits("request")).toMatchObject({
    serverId: OTHER_SERVER,
    iaLl: [{ blocks: [{ address: "0a:00:00:00:00:01" }] }],
  });
});

test("a server that ignores IA_LL is the last resort, and is asked again at each renewal", () => {
  const { bench, server } = scene(WANTS_SAI);
  server.awaits("solicit");
  server.advertises(both());
  server.awaits("request");
  server.replies(both());
  expect(server.awaits("renew").iaLl[0].blocks).toMatchObject([{ address: "00:00:00:00:00:00" }]);
  expect([bench.links.wan.mac, ...prefixesOf(bench)]).toEqual([OWN, PREFIX]);
});

test("a client that wants only a MAC goes on soliciting past the wrong quadrants", () => {
  const { server } = scene({ ...WANTS_SAI, address: false, prefix: false });
  for (const mac of [AAI, "06:00:00:00:00:01", "0c:00:00:00:00:01"]) {
    expect(server.awaits("solicit").iaNa).toBeUndefined();
    server.advertises(ll(mac));
  }
  server.grants(ll());
  expect(server.link.mac).toBe(SAI);
});

function renewedWith(reply) {
  const started = bound({ ...both(), ...ll() }, WANTS_SAI);
  started.server.awaits("renew");
  started.server.replies({ ...both(), ...reply });
  return started;
}

test("a MAC in the wrong quadrant is released unused", () => {
  const { bench, server } = renewedWith(ll(AAI));
  const release = server.awaits("release", 0);
  expect([release.iaLl[0].blocks[0].address, release.iaNa, release.iaPd]).toEqual([AAI, undefined, undefined]);
  expect([blocksOf(bench), noticesOf(bench)]).toEqual([[[SAI, 1]], { "unwanted-lease": 1 }]);
});

test("a block that runs over its first byte, or a group address, is declined", () => {
  for (const [address, extraAddresses] of [
    ["0e:ff:ff:ff:ff:fe", 2],
    ["0f:00:00:00:00:01", 0],
  ]) {
    const { bench, server } = renewedWith(ll(address, { extraAddresses }));
    expect(server.awaits("decline", 0).iaLl[0].blocks).toMatchObject([{ address, extraAddresses }]);
    expect(blocksOf(bench)).toEqual([[SAI, 1]]);
  }
  expect(blocksOf(renewedWith(ll("0e:ff:ff:ff:ff:fe", { extraAddresses: 1 })).bench)).toHaveLength(2);
});

test("an IA_LL with T1 above T2, and a block of another hardware type, are skipped", () => {
  for (const reply of [
    ll("0e:00:00:00:00:99", {}, { t1: 9, t2: 8 }),
    ll("0e:00:00:00:00:00:00:99", { hardwareType: 27 }),
  ]) {
    const { bench } = renewedWith(reply);
    expect([blocksOf(bench), noticesOf(bench), stateOf(bench)]).toEqual([[[SAI, 1]], { "invalid-lease": 1 }, "bound"]);
  }
});

test("a block for virtual machines is held at the size given, renewed by its T1 and released whole", () => {
  const reply = { ...both(), ...ll(SAI, { extraAddresses: 99 }, { t1: 300 }) };
  const { bench, server, at } = bound(reply, { mac: { policy: "migratable-vm", count: 1000 } });
  expect([bench.links.wan.mac, blocksOf(bench)]).toEqual([OWN, [[SAI, 100]]]);
  const block = { iaLl: [{ blocks: [{ address: SAI, extraAddresses: 99 }] }] };
  expect(server.awaits("renew")).toMatchObject({ ...block, at: at + 300_000 });
  void bench.gateway.stop({ release: true });
  expect(server.awaits("release")).toMatchObject(block);
});

test("the link leaves a MAC when its lease ends, and before it is released", () => {
  const expiring = renewedWith(ll());
  expiring.server.listens("2999s");
  expect(expiring.bench.links.wan.mac).toBe(SAI);
  expiring.server.listens("1s");
  expect(expiring.bench.links.wan.mac).toBe(OWN);

  const { bench, server } = renewedWith(ll());
  void bench.gateway.stop({ release: true });
  expect(server.awaits("release")).toMatchObject({
    datagram: { source: CLIENT_ADDRESS },
    iaLl: [{ blocks: [{ address: SAI }] }],
  });
  expect(bench.links.wan.mac).toBe(OWN);
});

test("after a restart the link is on its leased MAC at once, and rebinds it", () => {
  for (const mac of [OWN, SAI]) {
    const { bench, server } = bound({ ...na(), ...ll() }, WANTS_SAI);
    server.awaits("renew");
    bench.links.wan.mac = mac;
    bench.restart();
    expect(server.awaits("rebind")).toMatchObject({
      datagram: { source: linkLocalOf(SAI) },
      iaLl: [{ blocks: [{ address: SAI }] }],
    });
  }
});

test("a link that comes up on a MAC whose lease has run out leaves it", () => {
  const { bench, server } = renewedWith(ll());
  bench.restart({ downtime: "1d" });
  expect(server.awaits("solicit").iaLl[0].blocks).toMatchObject([{ address: SAI }]);
  expect(bench.links.wan.mac).toMatch(/^.2:/);
});

test("neighbours are told of the new MAC for each address in use", () => {
  const { bench, server } = renewedWith(ll("0e:00:00:00:00:20"));
  server.awaits("renew");
  bench.links.wan.sent();
  server.replies({ ...both(), ...ll(SAI, { valid: 0 }) });
  // An advertisement with the Override flag, for the address, with a target link-layer address.
  const advertisement = /^.{80}8800.{4}2000000020010db800010000000000000000001002010e0000000020$/;
  expect(bench.links.wan.sent().map(({ packet }) => toHex(packet))).toContainEqual(
    expect.stringMatching(advertisement),
  );
});
