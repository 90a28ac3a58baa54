import { below, fraction, randomStream } from "../random.ts";
import { hopCounts, type Point, type Topology } from "./topology.ts";

const LANDMARKS = 30;
const ROUNDS = 40;
const LAST_STIFFNESS = 0.05;

/**
 * Where to draw each node. A survey of links has no positions, so its nodes are pulled toward a distance of one for
 * each hop from their neighbours and from a few landmarks.
 */
export function drawingPositions({ hops, positions }: Topology): readonly Point[] {
  if (positions) return positions;
  const random = randomStream(0, "drawing");
  const points = hops.map(() => ({ x: fraction(random), y: fraction(random) }));
  const stride = Math.ceil(hops.length / LANDMARKS);
  const springs = hops.flatMap((heardBy, from) => [
    ...heardBy.map(({ to }) => ({ from, to, length: 1 })),
    ...(from % stride === 0 ? hopCounts(hops, from) : []).map((length, to) => ({ from, to, length })),
  ]);
  const usable = springs.filter(({ length }) => length > 0 && Number.isFinite(length));
  const firstStiffness = Math.max(...hopCounts(hops, 0)) ** 2;
  for (let round = 0; round < ROUNDS; round++) {
    const stiffness = firstStiffness * (LAST_STIFFNESS / firstStiffness) ** (round / (ROUNDS - 1));
    for (let pulls = usable.length; pulls > 0; pulls--) {
      const spring = usable[below(random, usable.length)];
      const a = spring && points[spring.from];
      const b = spring && points[spring.to];
      if (!a || !b) continue;
      const [dx, dy] = [b.x - a.x, b.y - a.y];
      const pull = (Math.min(1, stiffness / spring.length ** 2) * (1 - spring.length / (Math.hypot(dx, dy) || 1))) / 2;
      a.x += dx * pull;
      a.y += dy * pull;
      b.x -= dx * pull;
      b.y -= dy * pull;
    }
  }
  return points;
}
