import { expect, test } from "vitest";
import { Bench } from "../../support/bench.ts";
import { scriptedServer } from "./server.ts";
import { DOMAIN, data, drops, notices, say, sentData, texts } from "./support.ts";

const SLOW = "80 14 1770 01 0032 01 0003 01 0032 06 000a";
const FAST = "00 0a 1770 02 0005 02 0004 00 0006 03 0005";
const SECOND = "ff05::fd";
const FOR_FIRST = "ff03 0000 0000 0000 0000 0000 0000 00fc";
const FOR_SECOND = "ff05 0000 0000 0000 0000 0000 0000 00fd";
const FOR_THIRD = "ff05 0000 0000 0000 0000 0000 0000 00fe";

function configured(options, config = {}, links = ["wan", "mesh"]) {
  const node = new Bench({ links, config });
  const server = scriptedServer(node.links.wan, options);
  node.start().clock.advance("10s");
  const update = (next) => {
    server.options = next;
    node.clock.advance("100s");
  };
  return { node, server, update };
}

const domains = (node) =>
  node.status().domains.map(({ address, state, source, data }) => `${address} ${state} ${source} ${data.iminMs}`);

test("option 104 sets all ten parameters", () => {
  const { node } = configured([SLOW]);
  expect(node.status().domains).toEqual([
    {
      address: DOMAIN,
      state: "active",
      source: "wildcard",
      proactive: true,
      seedLifetimeMs: 120_000,
      data: { k: 1, iminMs: 1000, imaxMs: 2000, expirations: 3 },
      control: { k: 1, iminMs: 1000, imaxMs: 64_000, expirations: 10 },
    },
  ]);
  say(node, "x");
  node.clock.advance(499);
  expect(sentData(node.links.mesh)).toHaveLength(0);
  node.clock.advance(501);
  expect(sentData(node.links.mesh)).toHaveLength(1);
});

test("the Z bits are ignored, a K of 0 is valid, and 254 doublings saturate", () => {
  const { node } = configured(["7f fe fffe 00 fffe fe 0001 00 0001 fe fffe"]);
  expect(node.status().domains).toMatchObject([
    {
      proactive: false,
      seedLifetimeMs: 254 * 65_534,
      data: { k: 0, iminMs: 254 * 65_534, imaxMs: 2 ** 32 - 1 },
      control: { k: 0, iminMs: 254, imaxMs: 2 ** 32 - 1, expirations: 65_534 },
    },
  ]);
});

test("a domain's own option beats the wildcard, which beats the defaults, in any order", () => {
  const config = { mpl: { domains: [{ address: SECOND }] } };
  const both = ["ff03::fc active specific 50", "ff05::fd active wildcard 1000"];
  expect(domains(configured([SLOW, FAST + FOR_FIRST], config).node)).toEqual(both);
  expect(domains(configured([FAST + FOR_FIRST, SLOW], config).node)).toEqual(both);
  expect(domains(configured([FAST + FOR_FIRST], config).node)).toEqual([both[0], "ff05::fd active default 100"]);
});

test("a domain is joined when an option names it, and left when an update does not", () => {
  const { node, update } = configured([SLOW + FOR_SECOND]);
  node.links.mesh.inject(data(1, { domain: SECOND }));
  expect(domains(node)).toEqual(["ff03::fc active default 100", "ff05::fd active specific 1000"]);
  update([SLOW]);
  node.links.mesh.inject(data(2, { domain: SECOND }));
  expect(domains(node)).toEqual(["ff03::fc active wildcard 1000"]);
  expect([texts(node), drops(node)]).toEqual([["m1"], ["mpl-unknown-domain"]]);
  expect(
    node.events.filter(({ group }) => group?.endsWith("::fd")).map(({ event, group }) => `${event} ${group}`),
  ).toEqual(["join ff05::fd", "join ff02::fd", "leave ff05::fd", "leave ff02::fd"]);
  update([]);
  expect(domains(node)).toEqual(["ff03::fc active default 100"]);
});

test("one update can swap a domain for another, and one that finds no room is reported", () => {
  const { node, update } = configured([SLOW + FOR_SECOND, SLOW + FOR_THIRD]);
  expect(node.named("notice")).toMatchObject([{ notice: "mpl-domain-set-full", detail: "ff05::fe" }]);
  update([SLOW + FOR_THIRD]);
  expect(domains(node)).toEqual(["ff03::fc active default 100", "ff05::fe active specific 1000"]);
});

test("an update in place keeps the seeds and their messages", () => {
  const { node, update } = configured([SLOW]);
  node.clock.advance("80s");
  node.links.mesh.inject(data(1));
  update([FAST]);
  node.links.mesh.inject(data(1));
  expect([domains(node), texts(node)]).toEqual([["ff03::fc active wildcard 50"], ["m1"]]);
  update([FAST]);
  expect(node.named("domain").map(({ data }) => data.iminMs)).toEqual([100, 1000, 50]);
});

test("one invalid option voids all MPL options of the message, and the rest of it applies", () => {
  const fields = SLOW.split(" ");
  const reserved = [1, 2, 4, 5, 6, 8, 9, 10].flatMap((index) =>
    ["0", "f"].map((digit) => [fields.with(index, digit.repeat(fields[index].length)).join("") + FOR_SECOND]),
  );
  const others = [
    [`${SLOW} 00`],
    [""],
    [SLOW + FOR_SECOND.replace("ff05", "2001")],
    [SLOW + "00".repeat(16)],
    [SLOW],
    [SLOW + FOR_SECOND, FAST + FOR_SECOND],
  ];
  for (const options of [...reserved, ...others]) {
    const { node } = configured([FAST, ...options]);
    expect([domains(node), notices(node)]).toEqual([["ff03::fc active default 100"], ["mpl-parameters-invalid"]]);
    expect(node.status().addresses).toContainEqual(expect.objectContaining({ address: "2001:db8::10" }));
  }
});

test("a domain is suspended at T2 without an answer, and resumes with the next", () => {
  const { node, server } = configured([FAST.replace("1770", "fffe")]);
  const configuredAt = node.named("domain").at(-1).at;
  node.links.mesh.inject(data(1));
  server.isUp = false;
  node.clock.advance("200s");
  expect(node.named("domain").at(-1)).toMatchObject({ state: "suspended", at: configuredAt + 200_000 });

  node.links.mesh.inject(data(2));
  say(node, "x");
  node.clock.advance("30s");
  expect(drops(node)).toEqual(["mpl-suspended", "mpl-suspended"]);
  expect(sentData(node.links.mesh)).toEqual([]);

  server.isUp = true;
  node.clock.advance("100s");
  for (const sequence of [1, 2]) node.links.mesh.inject(data(sequence));
  expect([domains(node), texts(node)]).toEqual([["ff03::fc active wildcard 50"], ["m1", "m2"]]);
});

test("an invalid update counts as no answer", () => {
  const { node, update } = configured([SLOW]);
  update([SLOW, SLOW]);
  expect(domains(node)).toEqual(["ff03::fc active wildcard 1000"]);
  update([SLOW, SLOW]);
  expect(domains(node)).toEqual(["ff03::fc suspended wildcard 1000"]);
});

test("without a lease, a domain is suspended after twice the refresh time", () => {
  const { node, server } = configured([SLOW], { dhcp: { address: false, prefix: false } });
  const configuredAt = node.named("domain").at(-1).at;
  server.isUp = false;
  node.clock.advance("1h");
  expect(node.named("domain").at(-1)).toMatchObject({ state: "suspended", at: configuredAt + 1_200_000 });
});

test("a static domain, and one on its defaults, is never suspended", () => {
  const config = { mpl: { domains: [{ address: SECOND, static: true, data: { imin: "70ms" } }] } };
  const { node, server } = configured([FAST + FOR_SECOND], config);
  server.isUp = false;
  node.clock.advance("1d");
  expect(domains(node)).toEqual(["ff03::fc active default 100", "ff05::fd active static 70"]);
  expect(domains(configured([SLOW, FAST + FOR_SECOND], { mpl: { static: true } }).node)).toEqual([
    "ff03::fc active static 100",
  ]);
});

test("values outside the bounds are clamped and reported", () => {
  const bounds = { min_imin: "80ms", max_k: 1, max_data_expirations: 2 };
  const { node } = configured([FAST], { mpl: { bounds } });
  expect(node.status().domains).toMatchObject([
    { data: { k: 1, iminMs: 80, imaxMs: 320, expirations: 2 }, control: { k: 0, iminMs: 80, expirations: 5 } },
  ]);
  expect(node.named("notice")).toMatchObject(Array(4).fill({ notice: "mpl-parameters-clamped", detail: DOMAIN }));
});

test("a second uplink whose server says nothing of MPL changes nothing", () => {
  const { node } = configured([SLOW], {}, ["wan", "wan2", "mesh"]);
  scriptedServer(node.links.wan2);
  node.clock.advance("10min");
  expect(node.named("domain").map(({ source }) => source)).toEqual(["default", "wildcard"]);
});
