import { fraction, randomStream } from "../random.ts";
import { checkLinkCount, checkNodeCount, cutOffNodes, hopsWithin, type Point, type Topology } from "./topology.ts";

export const DEFAULT_NEIGHBOURS = 10;

export interface ShapeOptions {
  /** The loss on every link, from 0 to 1. Default: 0. */
  loss?: number;
}

export interface LatticeOptions extends ShapeOptions {
  /** How far a node is heard, in steps between nodes. Default: 1. */
  range?: number;
}

export interface RandomOptions extends ShapeOptions {
  /** About how many nodes each one hears. Default: 10. */
  neighbours?: number;
  seed?: number;
}

/** Nodes `n0`, `n1`, … in a row. */
export function line(nodes: number, options: LatticeOptions = {}): Topology {
  return lattice(nodes, nodes, options);
}

/** Nodes `n0`, `n1`, … in a square, row by row. */
export function grid(nodes: number, options: LatticeOptions = {}): Topology {
  return lattice(nodes, Math.ceil(Math.sqrt(nodes)), options);
}

/** Nodes `n0`, `n1`, … scattered over a square, always connected. */
export function randomGeometric(nodes: number, options: RandomOptions = {}): Topology {
  const { neighbours = DEFAULT_NEIGHBOURS, loss = 0, seed = 1 } = options;
  checkNodeCount(nodes);
  checkLinkCount(nodes * Math.min(neighbours, nodes - 1));
  const random = randomStream(seed, "topology");
  const anywhere = (): Point => ({ x: fraction(random), y: fraction(random) });
  const range = rangeThatCovers(neighbours / (nodes - 1));
  const positions = Array.from({ length: nodes }, anywhere);
  // A node that the gateway cannot reach is dropped somewhere else. The connected part only grows, so this ends.
  for (;;) {
    const topology = placed(positions, range, loss);
    const strays = cutOffNodes(topology.hops);
    if (strays.length === 0) return topology;
    for (const stray of strays) positions[stray] = anywhere();
  }
}

function lattice(nodes: number, columns: number, { range = 1, loss = 0 }: LatticeOptions): Topology {
  checkNodeCount(nodes);
  const positions = Array.from({ length: nodes }, (_, index) => ({
    x: index % columns,
    y: Math.floor(index / columns),
  }));
  return placed(positions, range, loss);
}

function placed(positions: Point[], range: number, loss: number): Topology {
  return { names: positions.map((_, index) => `n${index}`), positions, hops: hopsWithin(positions, range, loss) };
}

/** The distance within which `share` of all pairs of points in a unit square lie, its edges allowed for. */
function rangeThatCovers(share: number): number {
  const shareWithin = (range: number) => Math.PI * range ** 2 - (8 / 3) * range ** 3 + range ** 4 / 2;
  if (share > shareWithin(1)) return Math.SQRT2;
  let range = 0;
  for (let step = 0.5; step > 1e-9; step /= 2) if (shareWithin(range + step) <= share) range += step;
  return range;
}
