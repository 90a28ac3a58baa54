import { expect, test } from "vitest";
import { data, idleNode, mesh, notices, range, say, sentData, texts } from "./support.ts";

function sayEach({ clock, nodes }, names, gap = "1s") {
  for (const name of names) {
    say(nodes[0], `${name}`);
    clock.advance(gap);
  }
}

test("a seed that hears its own message counts it as consistent and does not deliver it", () => {
  const node = idleNode({ seed_id: "0001", data: { expirations: 1 } });
  say(node, "mine");
  node.links.mesh.inject(data(0, { text: "mine" }));
  node.clock.advance("1min");
  expect([texts(node), sentData(node.links.mesh)]).toEqual([[], []]);
});

test("a seed saves once in 64 messages, before it uses the numbers", () => {
  const node = idleNode();
  const before = node.named("save").length;
  const saves = range(200).map(() => {
    say(node, "x");
    const count = node.named("save").length - before;
    node.clock.advance("1s");
    return count;
  });
  expect(saves).toEqual(range(200).map((index) => 1 + (index >> 6)));
});

test("a forwarder saves for its first delivery, and never again", () => {
  const node = idleNode();
  const before = node.named("save").length;
  for (const sequence of range(100)) node.links.mesh.inject(data(sequence));
  node.restart().clock.advance("1min");
  node.links.mesh.inject(data(100));
  expect(node.named("save").length - before).toBe(1);
});

test("a seed that restarts goes on above the numbers that it used", () => {
  const network = mesh(3);
  let next = 0;
  for (const count of [1, 63, 64, 65, 1, 1, 1, 1, 30]) {
    sayEach(network, range(count, next), "500ms");
    next += count;
    network.nodes[0].restart({ downtime: "10ms" });
  }
  network.clock.advance("1min");
  expect(
    texts(network.nodes[2])
      .map(Number)
      .sort((a, b) => a - b),
  ).toEqual(range(next));
  expect(texts(network.nodes[0])).toEqual([]);
});

test("a seed that lost its saved state learns its last number from its neighbours", () => {
  for (const downtime of ["1s", "20min"]) {
    const network = mesh(3);
    sayEach(network, range(10));
    network.nodes[0].restart({ downtime, saved: undefined }).clock.advance("2s");
    sayEach(network, range(3, 10));
    expect(texts(network.nodes[2]).map(Number)).toEqual(range(13));
    expect(texts(network.nodes[0])).toEqual([]);
  }
});

test("a node that restarts delivers nothing twice, and still passes on what it missed", () => {
  const network = mesh(3);
  const [first, middle, last] = network.nodes;
  sayEach(network, ["before"]);
  void middle.gateway.halt();
  say(first, "meanwhile");
  network.clock.advance("5min");
  middle.start().clock.advance("5s");
  sayEach(network, ["after"]);
  expect(texts(middle)).toEqual(["before", "after"]);
  expect(notices(middle)).toEqual(["mpl-withheld", "mpl-withheld"]);
  expect(texts(last)).toEqual(["before", "meanwhile", "after"]);
});

test("restarts under load and loss cause no second delivery", () => {
  const { clock, nodes } = mesh(6, { loss: 0.3, reaches: (a, b) => Math.abs(a - b) <= 2 });
  for (const index of range(200)) {
    say(nodes[0], `${index}`);
    clock.advance("700ms");
    if (index % 7 === 0) nodes[index % 6].restart({ downtime: 50 * index });
  }
  clock.advance("1h");
  for (const node of nodes.slice(1)) {
    expect(new Set(texts(node)).size).toBe(texts(node).length);
    expect(texts(node).length).toBeGreaterThan(180);
  }
});
