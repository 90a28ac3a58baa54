import { expect, test } from "vitest";
import { VirtualClock } from "../../../host/core/clock.ts";
import { Bench } from "../../support/bench.ts";
import { notices, range, say, sentData, texts, udp } from "../mpl/support.ts";
import { carriedTexts, GROUP, record, report } from "./support.ts";

/** Two gateways on one uplink and one LAN, with a node between them in the mesh. */
function site({ meshIsCut = false } = {}) {
  const clock = new VirtualClock();
  const config = { border: { groups: [{ address: GROUP }] } };
  const gateways = [1, 2].map((id) => new Bench({ id, clock, config, links: ["wan", "mesh", "lan"] }));
  const node = new Bench({ id: 3, clock, links: ["mesh"] });
  const state = { meshIsCut };
  for (const [index, { links }] of gateways.entries()) {
    for (const name of ["wan", "lan"])
      links[name].peers.push((packet) => gateways[1 - index].links[name].inject(packet));
    const isCut = () => state.meshIsCut && index === 1;
    links.mesh.peers.push((packet) => isCut() || node.links.mesh.inject(packet));
    node.links.mesh.peers.push((packet) => isCut() || links.mesh.inject(packet));
  }
  for (const bench of [...gateways, node]) bench.start();
  clock.advance("40min");

  const onto = (name, packet) => {
    for (const { links } of gateways) links[name].inject(packet);
  };
  /** Sends a datagram from one side, and counts the copies that the gateways put on each. */
  const copies = (from) => {
    const before = texts(node).length;
    onto("lan", report([record("is-ex")]));
    if (from === "mesh") say(node, "x", { group: GROUP, source: "2001:db8::3" });
    else onto(from, udp("x", GROUP));
    clock.advance("5s");
    const on = (name) => gateways.flatMap(({ links }) => carriedTexts(links[name])).length;
    return { mesh: texts(node).length - before, wan: on("wan"), lan: on("lan") };
  };
  return { clock, gateways, state, copies };
}

function expectOneCopyEach({ copies }) {
  expect(["mesh", "wan", "lan"].map(copies)).toEqual([
    { mesh: 0, wan: 1, lan: 1 },
    { mesh: 1, wan: 0, lan: 1 },
    { mesh: 1, wan: 1, lan: 0 },
  ]);
}

test("two gateways on one mesh carry each datagram once", () => {
  const network = site();
  for (const _ of range(4)) expectOneCopyEach(network);
  expect(network.gateways.map(notices)).toEqual([[], ["border-standby"]]);
});

test("two idle gateways send nothing into the mesh", () => {
  const { clock, gateways } = site();
  for (const { links } of gateways) links.mesh.sent();
  clock.advance("1d");
  expect(gateways.flatMap(({ links }) => sentData(links.mesh))).toEqual([]);
});

test("the second gateway takes over when the first fails, and hands back when it returns", () => {
  const network = site();
  const [first] = network.gateways;
  network.copies("wan");
  void first.gateway.halt();
  expect(range(8).map(() => network.copies("wan").mesh)).toEqual([0, 0, 0, 0, 0, 0, 0, 1]);
  network.clock.advance("5min");
  expectOneCopyEach(network);
  first.start().clock.advance("5s");
  expectOneCopyEach(network);
});

test("gateways that have never met form no loop, and then agree", () => {
  const network = site({ meshIsCut: true });
  network.state.meshIsCut = false;
  const first = network.copies("mesh");
  expect(first.wan).toBe(2);
  expect(first.mesh).toBeLessThanOrEqual(2);
  expectOneCopyEach(network);
});
