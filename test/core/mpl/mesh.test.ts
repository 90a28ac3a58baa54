import { expect, test } from "vitest";
import { seededRandom } from "../../../host/core/random.ts";
import { mesh, range, say, sentData, texts } from "./support.ts";

const numbers = (node) =>
  texts(node)
    .map(Number)
    .sort((a, b) => a - b);
const inGrid = (width) => (a, b) =>
  Math.hypot((a % width) - (b % width), Math.floor(a / width) - Math.floor(b / width)) < 1.5;

function send({ clock, nodes }, names, gap) {
  for (const name of names) {
    say(nodes[0], `${name}`);
    clock.advance(gap);
  }
}

test("with proactive forwarding off, control messages alone deliver everything", () => {
  const network = mesh(5, { mpl: { proactive: false } });
  network.isCut = () => true;
  send(network, range(5), "100ms");
  expect(sentData(network.nodes[0].links.mesh)).toEqual([]);
  network.isCut = () => false;
  network.clock.advance("1min");
  expect(network.nodes.slice(1).map(numbers)).toEqual(Array(4).fill(range(5)));
});

test("at 30% loss every node gets every message once", () => {
  const network = mesh(16, { loss: 0.3, reaches: inGrid(4) });
  send(network, range(20), "1s");
  network.clock.advance("1h");
  expect(network.nodes.slice(1).map(numbers)).toEqual(Array(15).fill(range(20)));
});

test("1,000 messages in a row pass the wrap with no loss and no duplicate", () => {
  const network = mesh(4, { loss: 0.1 });
  send(network, range(1000), "200ms");
  network.clock.advance("1h");
  expect(network.nodes.slice(1).map(numbers)).toEqual(Array(3).fill(range(1000)));
});

test("a burst larger than the buffer is flooded, up to half the sequence space", () => {
  const network = mesh(4);
  send(network, range(300), 0);
  network.clock.advance("1h");
  expect(network.nodes.slice(1).map(numbers)).toEqual(Array(3).fill(range(128)));
  expect(network.nodes[0].status().counters.drops["mpl-rate"]).toBe(172);
});

test("a healed partition catches up through control messages", () => {
  const network = mesh(6);
  send(network, [0], "5s");
  network.isCut = (a, b) => a + b === 5;
  send(network, range(20, 1), "1s");
  expect(numbers(network.nodes[3])).toEqual([0]);
  network.isCut = () => false;
  network.clock.advance("2min");
  expect(network.nodes.slice(1).map(numbers)).toEqual(Array(5).fill(range(21)));
});

test("a partition early in a seed's life brings back no old message", () => {
  for (const missed of [140, 200, 250]) {
    const network = mesh(4);
    send(network, range(20), "500ms");
    network.isCut = (a, b) => a + b === 3;
    send(network, range(missed, 20), "500ms");
    network.isCut = () => false;
    send(network, range(300, 20 + missed), "500ms");
    expect(numbers(network.nodes[1])).toEqual(range(320 + missed));
  }
});

test("a node whose carrier returns catches up after all timers have stopped", () => {
  const network = mesh(2);
  network.nodes[1].links.mesh.setCarrier(false);
  send(network, [0], "10min");
  network.nodes[1].links.mesh.setCarrier(true);
  network.clock.advance("1s");
  expect(numbers(network.nodes[1])).toEqual([0]);
});

test("a node that was away for most of the sequence space brings back no old message", () => {
  for (const missed of [140, 200, 250]) {
    const network = mesh(3);
    send(network, range(100), "1s");
    network.isCut = (a, b) => a + b === 3;
    send(network, range(missed, 100), "1s");
    network.isCut = () => false;
    send(network, range(130, 100 + missed), "1s");
    expect(numbers(network.nodes[1])).toEqual(range(230 + missed));
    const far = numbers(network.nodes[2]);
    expect([new Set(far).size, far.at(-1)]).toEqual([far.length, 229 + missed]);
  }
});

test("random restarts and partitions with three seeds cause no second delivery, and the mesh recovers", () => {
  const seeds = [0, 4, 8];
  for (const longestGapMs of [200, 30_000, 600_000]) {
    const random = seededRandom(longestGapMs);
    const below = (bound) => random() % bound;
    const network = mesh(9, { loss: 0.2, reaches: inGrid(3) });
    const { clock, nodes } = network;
    for (const step of range(120)) {
      const [dice, chosen] = [below(100), below(9)];
      if (dice < 8) nodes[chosen].restart({ downtime: below(3 * longestGapMs) });
      else if (dice < 13) network.isCut = (a, b) => a <= chosen !== b <= chosen;
      else if (dice < 25) network.isCut = () => false;
      else say(nodes[seeds[chosen % 3]], `${step}`.padEnd(dice < 35 ? 1000 : 10));
      clock.advance(below(longestGapMs));
    }
    network.isCut = () => false;
    clock.advance("1min");
    for (const seed of seeds) say(nodes[seed], `${1000 + seed}`);
    clock.advance("2min");
    for (const [index, node] of nodes.entries()) {
      expect(numbers(node)).toEqual([...new Set(numbers(node))]);
      expect(numbers(node).filter((number) => number >= 1000)).toHaveLength(seeds.includes(index) ? 2 : 3);
    }
  }
});
