import { describe, expect, test } from "vitest";
import { drawingPositions } from "../../host/sim/topology/drawing.ts";
import { grid, line, randomGeometric } from "../../host/sim/topology/shapes.ts";
import { cutOffNodes, MAX_NODES, topologyFacts } from "../../host/sim/topology/topology.ts";

const hearers = (topology, node) => topology.hops[node].map((hop) => hop.to).sort((a, b) => a - b);

describe("generated topologies", () => {
  test("a line links each node to the next, or farther with a longer range", () => {
    expect(line(3, { loss: 0.25 }).hops[0]).toEqual([{ to: 1, loss: 0.25 }]);
    expect(topologyFacts(line(10)).depth).toBe(9);
    expect(hearers(line(10, { range: 2 }), 4)).toEqual([2, 3, 5, 6]);
  });

  test("a grid has four neighbours, or eight with the diagonals in range", () => {
    expect(hearers(grid(9), 4)).toEqual([1, 3, 5, 7]);
    expect(hearers(grid(9, { range: 1.5 }), 4)).toHaveLength(8);
    expect(hearers(grid(7), 6)).toEqual([3]);
  });

  test("a random topology is connected however sparse it is", () => {
    for (let seed = 0; seed < 10; seed++) {
      expect(cutOffNodes(randomGeometric(60, { neighbours: 2, seed }).hops)).toEqual([]);
    }
  });

  test("a random topology has about as many neighbours as were asked for", () => {
    expect(topologyFacts(randomGeometric(1000, { neighbours: 20 })).meanNeighbours).toBeCloseTo(20, -0.3);
    expect(topologyFacts(randomGeometric(5, { neighbours: 20 })).meanNeighbours).toBe(4);
  });

  test("a random topology depends on its seed alone", () => {
    expect(randomGeometric(30, { seed: 7 })).toEqual(randomGeometric(30, { seed: 7 }));
    expect(randomGeometric(30, { seed: 7 })).not.toEqual(randomGeometric(30, { seed: 8 }));
  });

  test("too many nodes or links are refused", () => {
    for (const shape of [line, grid, randomGeometric]) {
      expect(() => shape(1e9)).toThrow(`use from 2 to ${MAX_NODES}`);
    }
    expect(() => randomGeometric(MAX_NODES, { neighbours: 1000 })).toThrow(/more than 500000 links/);
    expect(() => line(MAX_NODES, { range: 1e6 })).toThrow(/more than 500000 links/);
  });
});

test("nodes without positions are drawn with neighbours close and far nodes apart", () => {
  const { names, hops } = grid(36);
  const points = drawingPositions({ names, hops });
  const gap = (a, b) => Math.hypot(points[a].x - points[b].x, points[a].y - points[b].y);
  const longestLink = Math.max(...hops.flatMap((each, from) => each.map(({ to }) => gap(from, to))));
  expect(Math.min(gap(0, 35), gap(5, 30))).toBeGreaterThan(4 * longestLink);
});
