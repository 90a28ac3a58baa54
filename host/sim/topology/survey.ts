import { showValue } from "../../config/values.ts";
import { UsageError } from "../../errors.ts";
import { mean } from "../statistics.ts";
import { type Row, readTable, type TableKind } from "./table.ts";
import { checkLinkCount, checkNodeCount, cutOffNodes, hopsWithin, type Point, type Topology } from "./topology.ts";

const METRES_PER_DEGREE = 111_195;
const NAMED_STRAYS = 5;

export interface SurveyOptions {
  /** The loss on every link, if the survey has no column for it, from 0 to 1. Default: 0. */
  loss?: number;
  /** How far a node is heard, in metres. A survey of positions needs it. */
  range?: number;
  /** The name of the gateway. Default: the first node of the survey. */
  gateway?: string;
}

interface SurveyKind extends TableKind {
  read(rows: Row[], file: string, options: SurveyOptions): Topology;
}

const name = ["name", "node", "nodename", "id", "nodeid", "label", "device"];

const KINDS: SurveyKind[] = [
  {
    required: {
      from: ["from", "source", "src", "sender", "a"],
      to: ["to", "target", "destination", "dst", "receiver", "b"],
    },
    optional: {
      loss: ["loss", "packetloss", "lossrate", "per"],
      delivery: ["delivery", "deliveryratio", "prr", "pdr"],
    },
    read: fromLinks,
  },
  {
    required: { x: ["x", "easting"], y: ["y", "northing"] },
    optional: { name },
    read: (rows, file, options) => fromPositions(rows, planePoints(rows), file, options),
  },
  {
    required: { latitude: ["latitude", "lat"], longitude: ["longitude", "lon", "lng", "long"] },
    optional: { name },
    read: (rows, file, options) => fromPositions(rows, globePoints(rows), file, options),
  },
];

/** Reads a site survey: a CSV table of positions or of links. `file` names it in errors. */
export function parseSurvey(text: string, file: string, options: SurveyOptions = {}): Topology {
  const table = readTable(text, file, KINDS);
  if (!table) {
    throw new UsageError(`${file}: no header row found; name the columns from,to,loss or name,x,y or name,lat,lon`);
  }
  if (table.rows.length === 0) throw new UsageError(`${file}: there are no rows below the header`);
  const surveyed = table.kind.read(table.rows, file, options);
  const topology = options.gateway === undefined ? surveyed : withGatewayFirst(surveyed, options.gateway, file);
  checkConnected(topology, file);
  return topology;
}

/** "Pole 1" and "pole 1." are one node. */
function identityOf(node: string): string {
  return node.normalize("NFKC").toLowerCase().replace(/\.$/, "");
}

function fromLinks(rows: Row[], _file: string, { loss = 0 }: SurveyOptions): Topology {
  checkLinkCount(rows.length);
  const names: string[] = [];
  const indices = new Map<string, number>();
  const indexOf = (node: string): number => {
    const index = indices.get(identityOf(node)) ?? names.push(node) - 1;
    indices.set(identityOf(node), index);
    return index;
  };
  const ends = rows.map((row) => ({ row, from: indexOf(row.text("from")), to: indexOf(row.text("to")) }));
  checkNodeCount(names.length);
  const losses = names.map(() => new Map<number, number>());
  const links = ends.map(({ row, from, to }) => {
    if (from === to) throw row.error(`${showValue(row.text("from"))} is linked to itself; remove the row`);
    if (losses[from]?.has(to)) {
      throw row.error(
        `the link from ${showValue(row.text("from"))} to ${showValue(row.text("to"))} is listed twice; keep one`,
      );
    }
    const linkLoss = row.inHeader("loss")
      ? row.share("loss")
      : row.inHeader("delivery")
        ? 1 - row.share("delivery")
        : loss;
    losses[from]?.set(to, linkLoss);
    return { from, to, linkLoss };
  });
  for (const { from, to, linkLoss } of links) if (!losses[to]?.has(from)) losses[to]?.set(from, linkLoss);
  const hops = losses.map((heardBy) => [...heardBy].map(([to, each]) => ({ to, loss: each })));
  return { names, hops: hops.map((heardBy) => heardBy.filter((hop) => hop.loss < 1)) };
}

function planePoints(rows: Row[]): Point[] {
  return rows.map((row) => ({ x: row.number("x"), y: row.number("y") }));
}

/** A site is small enough to be flat. */
function globePoints(rows: Row[]): Point[] {
  const degrees = (row: Row, column: string, limit: number) => {
    const value = row.number(column);
    if (Math.abs(value) > limit) throw row.error(`${column} is ${value}; write degrees from -${limit} to ${limit}`);
    return value;
  };
  const places = rows.map((row) => ({ x: degrees(row, "longitude", 180), y: degrees(row, "latitude", 90) }));
  const narrowing = Math.cos((mean(places.map(({ y }) => y)) * Math.PI) / 180);
  return places.map(({ x, y }) => ({ x: x * narrowing * METRES_PER_DEGREE, y: y * METRES_PER_DEGREE }));
}

function fromPositions(rows: Row[], positions: Point[], file: string, { range, loss = 0 }: SurveyOptions): Topology {
  checkNodeCount(rows.length);
  const named = rows.some((row) => row.has("name"));
  const names = new Map<string, string>();
  for (const row of rows) {
    const each = named ? row.text("name") : `n${names.size}`;
    if (names.has(identityOf(each))) throw row.error(`${showValue(each)} is listed twice; give each node its own name`);
    if (/^(total|sum|average):?$/i.test(each)) throw row.error(`${showValue(each)} looks like no node; remove the row`);
    names.set(identityOf(each), each);
  }
  if (range === undefined) {
    throw new UsageError(
      `${file} holds positions, so give the radio's range in metres (--range); ${rangeAdvice(positions)}`,
    );
  }
  return { names: [...names.values()], positions, hops: hopsWithin(positions, range, loss) };
}

/** Names the longest edge of the shortest tree that spans the points. */
function rangeAdvice(positions: readonly Point[]): string {
  const outside = positions.map((point) => ({ point, gap: Number.POSITIVE_INFINITY }));
  let least = 0;
  for (let joined = outside.pop(); joined && outside.length > 0; ) {
    const { x, y } = joined.point;
    for (const each of outside) each.gap = Math.min(each.gap, Math.hypot(each.point.x - x, each.point.y - y));
    joined = outside.reduce((nearest, each) => (each.gap < nearest.gap ? each : nearest));
    outside.splice(outside.indexOf(joined), 1);
    least = Math.max(least, joined.gap);
  }
  return `a range of ${Math.ceil(least)} connects every node`;
}

function withGatewayFirst({ names, hops, positions }: Topology, gateway: string, file: string): Topology {
  const index = names.map(identityOf).indexOf(identityOf(gateway));
  if (index < 0) throw new UsageError(`${file} has no node named ${showValue(gateway)} to be the gateway`);
  const swapped = (node: number) => (node === 0 ? index : node === index ? 0 : node);
  const swap = <Item>(items: readonly Item[]) => items.map((item, node) => items[swapped(node)] ?? item);
  return {
    names: swap(names),
    hops: swap(hops).map((heardBy) => heardBy.map(({ to, loss }) => ({ to: swapped(to), loss }))),
    positions: positions && swap(positions),
  };
}

function checkConnected({ names, hops, positions }: Topology, file: string): void {
  const strays = cutOffNodes(hops).map((node) => showValue(names[node] ?? ""));
  if (strays.length === 0) return;
  const listed = strays.slice(0, NAMED_STRAYS).join(", ") + (strays.length > NAMED_STRAYS ? ", …" : "");
  throw new UsageError(
    `${file}: the mesh is disconnected: ${strays.length} of ${names.length} nodes cannot be reached from ` +
      `${showValue(names[0] ?? "")} (${listed}); ${positions ? rangeAdvice(positions) : "add a link to them or remove them"}`,
  );
}
