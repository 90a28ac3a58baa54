import { UsageError } from "../../errors.ts";

/** Each node is a WebAssembly instance, and each instance reserves gigabytes of address space. */
export const MAX_NODES = 5000;
/** Links are counted once for each direction. */
export const MAX_LINKS = 500_000;

export interface Point {
  readonly x: number;
  readonly y: number;
}

/** One direction of a radio link. */
export interface Hop {
  /** The index of the node that hears. */
  readonly to: number;
  /** The chance, from 0 to 1, that a packet which met no collision is lost all the same. */
  readonly loss: number;
}

/** Who hears whom. The first node is the gateway. */
export interface Topology {
  readonly names: readonly string[];
  /** For each node, the nodes that hear it. */
  readonly hops: readonly (readonly Hop[])[];
  /** Absent for a survey of links. Only the map uses them. */
  readonly positions?: readonly Point[];
}

export function checkNodeCount(count: number): void {
  if (!Number.isInteger(count) || count < 2 || count > MAX_NODES) {
    throw new UsageError(`a mesh of ${count} nodes cannot be simulated; use from 2 to ${MAX_NODES}`);
  }
}

export function checkLinkCount(count: number): void {
  if (count > MAX_LINKS) {
    throw new UsageError(`the mesh has more than ${MAX_LINKS} links; use a shorter range or fewer neighbours`);
  }
}

/** Links every two points that are at most `range` apart. */
export function hopsWithin(positions: readonly Point[], range: number, loss: number): Hop[][] {
  const hops = positions.map((): Hop[] => []);
  const westToEast = positions.map((point, index) => ({ ...point, index })).sort((a, b) => a.x - b.x);
  let count = 0;
  westToEast.forEach((west, rank) => {
    for (let next = rank + 1, east = westToEast[next]; east && east.x - west.x <= range; east = westToEast[++next]) {
      if (Math.hypot(east.x - west.x, east.y - west.y) > range) continue;
      hops[west.index]?.push({ to: east.index, loss });
      hops[east.index]?.push({ to: west.index, loss });
      count += 2;
    }
    checkLinkCount(count);
  });
  return hops;
}

/** The fewest hops from `origin` to each node: Infinity where there is no way. */
export function hopCounts(hops: Topology["hops"], origin: number): number[] {
  const counts = hops.map(() => Number.POSITIVE_INFINITY);
  counts[origin] = 0;
  const queue = [{ node: origin, count: 0 }];
  for (const { node, count } of queue) {
    for (const { to } of hops[node] ?? []) {
      if (Number.isFinite(counts[to])) continue;
      counts[to] = count + 1;
      queue.push({ node: to, count: count + 1 });
    }
  }
  return counts;
}

/** The indices of the nodes that no chain of links leads to from the gateway. */
export function cutOffNodes(hops: Topology["hops"]): number[] {
  return hopCounts(hops, 0).flatMap((count, node) => (Number.isFinite(count) ? [] : [node]));
}

export interface TopologyFacts {
  nodes: number;
  meanNeighbours: number;
  meanLoss: number;
  /** Hops from the gateway to the farthest node. */
  depth: number;
}

export function topologyFacts({ names, hops }: Topology): TopologyFacts {
  const all = hops.flat();
  return {
    nodes: names.length,
    meanNeighbours: all.length / names.length,
    meanLoss: all.reduce((sum, hop) => sum + hop.loss, 0) / all.length,
    depth: Math.max(...hopCounts(hops, 0)),
  };
}
