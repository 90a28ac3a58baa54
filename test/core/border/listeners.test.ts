import { expect, test } from "vitest";
import { addressBytes } from "../../../host/net/address.ts";
import { Bench } from "../../support/bench.ts";
import { drops, hex, idleNode, notices, range, sentData, udp } from "../mpl/support.ts";
import { carried, fromMesh, GROUP, gateway, mld, queries, record, report, versionOne } from "./support.ts";

const OWN = "fe80::ff:fe00:103";
const sourceOf = (letter) => `2001:db8::${letter}`;

const query = (group, delay, tail, endpoints) =>
  mld([...hex(`82 00 0000 ${delay} 0000`), ...addressBytes(group), ...hex(tail)], {
    destination: "ff02::1",
    ...endpoints,
  });

/** Reports such as `to-ex ab`, where each letter is a source. */
function hear(node, ...records) {
  for (const [type, letters = ""] of records.map((text) => text.split(" "))) {
    node.links.lan.inject(report([record(type, [...letters].map(sourceOf))]));
  }
  return node;
}

/** Which of the sources a to d reach the LAN. */
function forwarded(node) {
  for (const letter of "abcd") node.links.wan.inject(udp("x", GROUP, { source: sourceOf(letter) }));
  return carried(node.links.lan)
    .map(({ source }) => source.at(-1))
    .join("");
}

test("the querier sends two general queries at the start, then one every 125 s", () => {
  const node = new Bench({ links: ["wan", "mesh", "lan"], config: { border: { groups: [{ address: GROUP }] } } });
  node.start().clock.advance("5min");
  const packet = query("::", "2710", "02 7d 0000", { source: OWN });
  expect(queries(node.links.lan)).toEqual([0, 31_000, 156_000, 281_000].map((at) => ({ at, packet })));
  expect([queries(node.links.wan), queries(node.links.mesh)]).toEqual([[], []]);
});

test("with no group to carry there is no querier", () => {
  const node = idleNode({}, { links: ["mesh", "lan"] });
  node.clock.advance("1h");
  expect(queries(node.links.lan)).toEqual([]);
});

test("every row of the router's state tables holds", () => {
  // Before, the report, the sources forwarded at once, and those forwarded once the queries went unanswered.
  const include = ["is-in ab"];
  const exclude = ["is-ex b", "allow a"];
  const rows = [
    [include, "is-in bc", "abc", "abc"],
    [include, "is-ex bc", "abd", "abd"],
    [include, "allow bc", "abc", "abc"],
    [include, "block bc", "ab", "a"],
    [include, "to-ex bc", "abd", "ad"],
    [include, "to-in bc", "abc", "bc"],
    [exclude, "is-in b", "abcd", "abcd"],
    [exclude, "is-ex bc", "acd", "acd"],
    [exclude, "is-ex", "abcd", "abcd"],
    [exclude, "allow b", "abcd", "abcd"],
    [exclude, "block abc", "acd", "d"],
    [exclude, "to-ex bc", "acd", "ad"],
    [exclude, "to-in bc", "abcd", "bc"],
  ];
  for (const [before, change, atOnce, later] of rows) {
    const node = hear(gateway(), ...before, change);
    const first = forwarded(node);
    node.clock.advance("3s");
    expect([before, change, first, forwarded(node)]).toEqual([before, change, atOnce, later]);
  }
});

test("a leave is met with two queries for the group, and another listener's answer keeps it", () => {
  const node = hear(gateway(), "to-ex", "to-in");
  const start = node.clock.now();
  node.clock.advance("1.5s");
  hear(node, "is-ex").clock.advance("10s");
  const packet = query(GROUP, "03e8", "02 7d 0000", { source: OWN, destination: GROUP });
  expect(queries(node.links.lan)).toEqual([start, start + 1000].map((at) => ({ at, packet })));
  expect(forwarded(node)).toBe("abcd");
});

test("a listener that stops answering is forgotten after 260 s, and EXCLUDE falls back to INCLUDE", () => {
  const node = hear(gateway(), "is-ex b");
  node.clock.advance("100s");
  hear(node, "is-in a").clock.advance("159s");
  expect(forwarded(node)).toBe("acd");
  node.clock.advance("1s");
  expect(forwarded(node)).toBe("a");
  node.clock.advance("100s");
  expect(forwarded(node)).toBe("");
  expect(forwarded(hear(node, "is-ex"))).toBe("abcd");
});

test("a version 1 listener gets every source until it is done", () => {
  const node = gateway();
  node.links.lan.inject(versionOne(131, { destination: GROUP }));
  hear(node, "block a", "to-ex b").clock.advance("3s");
  expect(forwarded(node)).toBe("abcd");
  node.links.lan.inject(versionOne(132, { destination: "ff02::2" }));
  node.clock.advance("3s");
  expect(forwarded(node)).toBe("");
});

test("a source filter that does not fit lets every source through, and is counted", () => {
  const node = gateway();
  node.links.lan.inject(report([record("allow", range(9, 1).map(sourceOf))]));
  expect([forwarded(node), notices(node)]).toEqual(["abcd", ["source-table-full"]]);
  node.clock.advance("260s");
  expect(forwarded(hear(node, "allow a"))).toBe("a");
});

test("records of other groups and of unknown types are skipped, with their auxiliary data", () => {
  const node = gateway();
  const auxiliary = [...record("is-ex", [], "ff05::9").with(1, 1), 0, 0, 0, 0];
  node.links.lan.inject(report([auxiliary, record("is-ex").with(0, 7), record("allow", [sourceOf("c")])]));
  expect(forwarded(node)).toBe("c");
});

test("a router with a lower address takes over querying and forwarding until it falls silent", () => {
  const node = hear(gateway(), "is-ex");
  node.links.lan.inject(query("::", "2710", "02 7d 0000", { source: "fe80::1:0:0:0" }));
  expect(forwarded(node)).toBe("abcd");

  // A robustness of 3 and an interval of 128 s.
  node.links.lan.inject(query("::", "2710", "03 80 0000", { source: "fe80::1" }));
  const start = node.clock.now();
  hear(node, "to-in", "is-ex");
  node.links.lan.inject(udp("x", GROUP));
  node.links.mesh.inject(fromMesh("x"));
  node.clock.advance("388s");
  expect([
    carried(node.links.lan),
    queries({ sent: () => node.links.lan.log.filter(({ at }) => at >= start) }),
  ]).toEqual([[], []]);
  expect(carried(node.links.wan)).toHaveLength(1);
  expect(sentData(node.links.mesh).filter(({ at, id }) => at > start + 1000 && id !== "0001")).toEqual([]);

  node.clock.advance("1s");
  expect(queries(node.links.lan)).toMatchObject([{ at: start + 389_000 }]);
  expect(forwarded(node)).toBe("abcd");
});

test("a bad listener message is dropped whole, with a reason", () => {
  const join = [record("is-ex")];
  const cases = [
    [report(join, { hopLimit: 2 }), "malformed"],
    [report(join, { header: "3a 00 0104 00000000" }), "malformed"],
    [report(join, { source: "2001:db8::1" }), "bad-source"],
    [report(join, { source: "::" }), "bad-source"],
    [report(join, { source: OWN }), "bad-source"],
    [report([...join, record("allow").with(3, 1)]), "truncated"],
    [report([...join, []]), "truncated"],
    [mld(hex("8f 00 0000")), "truncated"],
    [mld(hex("83 00 0000 0000 0000")), "truncated"],
    [query("::", "2710", "02 7d", { source: "fe80::1" }), "malformed"],
    [versionOne(131, { destination: GROUP }).fill(0, 50, 52), "bad-checksum"],
  ];
  const node = gateway();
  for (const [packet] of cases) node.links.lan.inject(packet);
  node.links.wan.inject(report(join));
  expect([forwarded(node), drops(node)]).toEqual(["", [...cases.map(([, reason]) => reason), "foreign"]]);
});
