// An application tested against a virtual mesh. Nothing here waits for real time.
import { grid, VirtualMesh, type VirtualNode } from "sixgate/sim";
import { expect, test } from "vitest";

const PORT = 5683;

/** The application: a lamp that does what the latest command says. */
function lamp(node: VirtualNode) {
  const state = { command: "off" };
  node.on("deliver", ({ destinationPort, payload }) => {
    if (destinationPort === PORT) state.command = new TextDecoder().decode(payload);
  });
  return state;
}

function street() {
  const mesh = new VirtualMesh({ topology: grid(16, { loss: 0.2 }), seed: 1 });
  const lamps = mesh.nodes.slice(1).map(lamp);
  mesh.clock.advance("5s");
  return { mesh, lit: () => lamps.filter(({ command }) => command === "on").length };
}

test("one command lights every lamp", () => {
  const { mesh, lit } = street();
  mesh.node("n0").multicast({ port: PORT, payload: "on" });
  mesh.clock.advance("10s");
  expect(lit()).toBe(15);
});

test("lamps that were cut off catch up", () => {
  const { mesh, lit } = street();
  const heal = mesh.partition(["n14", "n15"]);
  mesh.node("n0").multicast({ port: PORT, payload: "on" });
  mesh.clock.advance("10s");
  expect(lit()).toBe(13);

  heal();
  mesh.clock.advance("2min");
  expect(lit()).toBe(15);
});
