import { describe, expect, test } from "vitest";
import { buildPacket } from "../../../host/net/packet.ts";
import { toHex } from "../../../host/text.ts";
import { DOMAIN, data, drops, hex, idleNode, NO_CONTROL, range, SEED, say, sentData, texts, udp } from "./support.ts";

const LINK_LOCAL = "fe80::ff:fe00:101";

describe("a forwarder", () => {
  test("delivers a message as the plain datagram, and repeats it with one hop less", () => {
    const node = idleNode();
    node.links.mesh.inject(data(7, { flags: 0x20 }));
    node.clock.advance("1min");
    expect(node.named("deliver").map(({ packet }) => packet)).toEqual([udp("m7", DOMAIN, { hopLimit: 63 })]);
    expect(sentData(node.links.mesh).map(({ packet }) => packet)).toEqual(
      Array(3).fill(data(7, { flags: 0x20, hopLimit: 63 })),
    );
  });

  test("sends once in the second half of each interval, which doubles up to Imax", () => {
    const node = idleNode({ data: { imin: "1s", imax_doublings: 2, expirations: 5 }, ...NO_CONTROL });
    const start = node.clock.now();
    const wakeups = node.status().counters.wakeups;
    node.links.mesh.inject(data(1));
    node.clock.advance("1d");
    const times = sentData(node.links.mesh).map(({ at }) => (at - start) / 1000);
    const halves = [
      [0.5, 1],
      [2, 3],
      [5, 7],
      [9, 11],
      [13, 15],
    ];
    expect(times.map((time) => halves.findIndex(([from, to]) => time >= from && time < to))).toEqual(range(5));
    expect(node.status().counters.wakeups - wakeups).toBe(5);
  });

  test("stays silent in an interval in which it heard the message k times", () => {
    const copiesSent = (k, heard) => {
      const node = idleNode({ data: { k, expirations: 1 } });
      for (const _ of range(1 + heard)) node.links.mesh.inject(data(1));
      node.clock.advance("1s");
      return sentData(node.links.mesh).length;
    };
    expect([copiesSent(1, 1), copiesSent(2, 1), copiesSent(2, 2), copiesSent(255, 300)]).toEqual([0, 1, 0, 0]);
    expect(copiesSent(0, 300)).toBe(1);
  });

  test("counts afresh in each interval", () => {
    const node = idleNode({ data: { imin: "1s", expirations: 2 } });
    node.links.mesh.inject(data(1));
    node.clock.advance(999);
    node.links.mesh.inject(data(1));
    node.clock.advance("5s");
    expect(sentData(node.links.mesh)).toHaveLength(2);
  });

  test("sets M only on the newest message of a seed", () => {
    const node = idleNode({ data: { expirations: 1 } });
    node.links.mesh.inject(data(1, { flags: 0x20 }));
    node.links.mesh.inject(data(2));
    node.clock.advance("1s");
    const flags = Object.fromEntries(sentData(node.links.mesh).map(({ sequence, isLargest }) => [sequence, isLargest]));
    expect(flags).toEqual({ 1: false, 2: true });
  });

  test("resets the timer of a newer message when a neighbour marks an older one with M", () => {
    const copiesOfNewer = (flags) => {
      const node = idleNode({ data: { imin: "1s" } });
      node.links.mesh.inject(data(2));
      node.clock.advance("2s");
      node.links.mesh.inject(data(1, { flags }));
      node.clock.advance("1min");
      return sentData(node.links.mesh).filter(({ sequence }) => sequence === 2).length;
    };
    expect([copiesOfNewer(0), copiesOfNewer(0x20)]).toEqual([3, 5]);
  });

  test("keeps seeds of all four id sizes apart, but takes S = 0 and S = 3 of one address as one", () => {
    const node = idleNode();
    const ids = ["", "0001", "0001000000000000", "00010000000000000000000000000000"];
    for (const id of [...ids, ...ids]) node.links.mesh.inject(data(5, { id, text: `S${id.length * 4}` }));
    node.links.mesh.inject(data(5, { id: "20010db8000000000000000000005eed", text: "again" }));
    expect(texts(node)).toEqual(["S0", "S16", "S64", "S128"]);
  });

  test("compares sequence numbers across their wrap", () => {
    const node = idleNode();
    for (const sequence of [254, 1, 255, 0, 254, 1, 200]) node.links.mesh.inject(data(sequence));
    expect(texts(node)).toEqual(["m254", "m1", "m255", "m0"]);
  });

  test("takes a tunnelled datagram out of its tunnel", () => {
    const node = idleNode();
    const inner = udp("inside", "ff05::1234");
    node.links.mesh.inject(data(1, { inner }));
    expect(node.named("deliver")).toMatchObject([{ packet: inner }]);
  });

  test("delivers a message with no hops left, and does not repeat it", () => {
    const node = idleNode();
    node.links.mesh.inject(data(1, { hopLimit: 1 }));
    node.clock.advance("1min");
    expect([texts(node), sentData(node.links.mesh)]).toEqual([["m1"], []]);
  });

  test("finds the option behind padding and others, and skips fields after the seed id", () => {
    const node = idleNode();
    const header = hex("11 01  00  1e 01 ff  6d 06 40 09 0001 aaaa  01 00");
    node.links.mesh.inject(
      buildPacket({ source: SEED, destination: DOMAIN }, 0, Uint8Array.of(...header, ...udp("x").subarray(40))),
    );
    node.links.mesh.inject(data(9));
    expect(texts(node)).toEqual(["x"]);
  });

  test("drops a bad message whole, with a reason", () => {
    const raw = (header) => buildPacket({ source: SEED, destination: DOMAIN }, 0, hex(header));
    const cases = [
      [data(1, { flags: 0x10 }), "mpl-version"],
      [data(1, { domain: "ff03::1" }), "mpl-unknown-domain"],
      [data(1, { inner: udp("x", "ff02::1") }), "mpl-scope"],
      [data(1, { inner: udp("x", "2001:db8::1") }), "mpl-scope"],
      [data(1, { inner: udp("x").subarray(0, 45) }), "truncated"],
      [raw("11"), "truncated"],
      [raw("11 01 6d 04 40 01 0001"), "truncated"],
      [raw("11 00 6d 04 80 01 0001"), "malformed"],
      [raw("11 00 01 02 0000 6d 00"), "malformed"],
      [raw("11 00 6d 05 40 01 0001"), "foreign"],
      [raw("11 00 6d 02 00 01 5e 00"), "foreign"],
      [raw("11 00 6d 02 00 01 00 01"), "foreign"],
    ];
    const node = idleNode();
    for (const [packet] of cases) node.links.mesh.inject(packet);
    node.clock.advance("1min");
    expect(drops(node)).toEqual(cases.map(([, reason]) => reason));
    expect([texts(node), node.links.mesh.sent()]).toEqual([[], []]);
  });
});

describe("a seed", () => {
  const firstSent = (node) => {
    node.clock.advance("1s");
    return sentData(node.links.mesh)[0];
  };

  test("puts its id in the option, in each of the four sizes", () => {
    const option = (mpl) => {
      const node = idleNode(mpl);
      say(node, "hello");
      return toHex(firstSent(node).hopByHop);
    };
    expect(option({ seed_id_bits: 0 })).toBe("6d0220000100");
    expect(option({ seed_id_bits: 16 })).toBe("6d0460000101");
    expect(option({})).toBe("6d0aa000000000fffe0001010100");
    expect(option({ seed_id_bits: 128 })).toBe("6d12e000fe80000000000000000000fffe0001010100");
    expect(option({ seed_id: "beef" })).toBe("6d046000beef");
  });

  test("sends its own datagram to the domain with one header, whatever the socket's hop limit", () => {
    const node = idleNode({ seed_id: "0001" });
    node.gateway.seed(udp("m0", DOMAIN, { source: LINK_LOCAL, hopLimit: 1 }));
    expect(firstSent(node).packet).toEqual(data(0, { source: LINK_LOCAL, hopLimit: 255, flags: 0x20 }));
  });

  test("tunnels a datagram for another group, or from an address that is not its own", () => {
    for (const inner of [udp("x", "ff05::1234", { source: LINK_LOCAL }), udp("x")]) {
      const node = idleNode({ seed_id: "0001" });
      node.gateway.seed(inner);
      expect(firstSent(node).packet).toEqual(data(0, { inner, source: LINK_LOCAL, hopLimit: 255, flags: 0x20 }));
    }
  });

  test("refuses what it cannot carry, with a reason", () => {
    const node = idleNode();
    for (const packet of [udp("x", "ff02::1"), udp("x", "2001:db8::1"), udp("x".repeat(1233))])
      node.gateway.seed(packet);
    node.links.mesh.setCarrier(false);
    node.gateway.seed(udp("x"));
    expect(drops(node)).toEqual(["mpl-scope", "mpl-scope", "oversized", "link-down"]);
  });
});

describe("several domains and links", () => {
  const second = "ff05::fd";

  test("a link joins each domain address and its link-scope twin", () => {
    const node = idleNode({ domains: [{ address: second, links: ["mesh2"] }] }, { links: ["mesh", "mesh2"] });
    const joins = node.named("join").filter(({ group }) => /::f[cd]$/.test(group));
    expect(joins.map(({ link, group }) => `${link} ${group}`)).toEqual([
      "mesh ff03::fc",
      "mesh ff02::fc",
      "mesh2 ff03::fc",
      "mesh2 ff02::fc",
      "mesh2 ff05::fd",
      "mesh2 ff02::fd",
    ]);
  });

  test("what is heard on one link does not silence another", () => {
    const node = idleNode({ data: { expirations: 1 } }, { links: ["mesh", "mesh2"] });
    node.links.mesh.inject(data(1));
    node.links.mesh.inject(data(1));
    node.clock.advance("1s");
    expect([sentData(node.links.mesh).length, sentData(node.links.mesh2).length]).toEqual([0, 1]);
  });

  test("each domain has its own seeds, sequence numbers, parameters and links", () => {
    const domains = [{ address: second, links: ["mesh2"], data: { expirations: 1 } }];
    const node = idleNode({ domains }, { links: ["mesh", "mesh2"] });
    node.links.mesh2.inject(data(1, { text: "first" }));
    node.links.mesh2.inject(data(1, { text: "second", domain: second }));
    node.links.mesh.inject(data(2, { domain: second }));
    say(node, "a");
    say(node, "b", { group: second });
    node.clock.advance("1s");
    const summary = (link) =>
      sentData(link)
        .map(({ destination, sequence }) => `${destination} ${sequence}`)
        .sort();
    const inFirst = [...Array(3).fill("ff03::fc 0"), ...Array(3).fill("ff03::fc 1")];
    expect([texts(node), drops(node)]).toEqual([["first", "second"], ["mpl-unknown-domain"]]);
    expect(summary(node.links.mesh)).toEqual(inFirst);
    expect(summary(node.links.mesh2)).toEqual([...inFirst, "ff05::fd 0", "ff05::fd 1"]);
  });

  test("a domain that would share a control address is proactive only", () => {
    const node = idleNode({ proactive: false, domains: [{ address: "ff05::fc" }] });
    expect(node.named("domain")).toMatchObject([
      { address: DOMAIN, proactive: false, control: { expirations: 10 } },
      { address: "ff05::fc", proactive: true, control: { expirations: 0 } },
    ]);
    expect(node.named("notice")).toMatchObject([{ notice: "mpl-control-address-shared", detail: "ff05::fc" }]);
  });
});

test("reserved flags are ignored, and cleared when the message is passed on", () => {
  const node = idleNode();
  node.links.mesh.inject(data(1, { flags: 0x0f }));
  node.clock.advance("1s");
  expect(texts(node)).toEqual(["m1"]);
  expect(sentData(node.links.mesh).map(({ hopByHop }) => hopByHop[2])).toEqual([0x60, 0x60, 0x60]);
});
