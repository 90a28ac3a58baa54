/** Two packets that Contiki-NG's MPL example sent. They stand in the README of the captures folder. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fillChecksum } from "../../host/net/packet.ts";
import { drops, hex, idleNode, sentControl, sentData } from "../core/mpl/support.ts";

const SEED = "fd000000000000000302030405060708";
const HOP_LIMIT_AT = 7;
const SEQUENCE_AT = 45;

function contiki(name) {
  const folder = process.env.SIXGATE_CAPTURES;
  if (!folder) throw new Error("SIXGATE_CAPTURES is not set; set it to the folder that holds the captures");
  const readme = readFileSync(join(folder, "README.md"), "utf8");
  const digits = new RegExp(`^${name} +([0-9a-f ]+\\n +[0-9a-f ]+)$`, "m").exec(readme)?.[1];
  if (!digits) throw new Error(`${folder}/README.md holds no ${name} packet`);
  return hex(digits.replace("\n", ""));
}

function afterControl(sequences) {
  const node = idleNode();
  for (const sequence of sequences) node.links.mesh.inject(contiki("data").with(SEQUENCE_AT, sequence));
  node.clock.advance("3min");
  node.links.mesh.sent();
  node.links.mesh.inject(contiki("control"));
  node.clock.advance("100ms");
  const log = node.links.mesh.sent();
  expect(drops(node)).toEqual([]);
  return {
    offers: sentData(undefined, log).map(({ sequence }) => sequence),
    advertises: sentControl(undefined, log).flatMap(({ seeds }) => seeds.map(({ id, has }) => ({ id, has }))),
  };
}

test("Contiki-NG's data message is delivered once and forwarded unchanged but for its hop limit", () => {
  const node = idleNode();
  for (const packet of [contiki("data"), contiki("data")]) node.links.mesh.inject(packet);
  node.clock.advance("1s");
  const deliveries = node.named("deliver");
  expect(deliveries).toMatchObject([
    { source: "fd00::302:304:506:708", destination: "ff03::fc", sourcePort: 1025, destinationPort: 3001 },
  ]);
  expect(fillChecksum(Uint8Array.from(deliveries[0].packet))).toEqual(deliveries[0].packet);
  expect(sentData(node.links.mesh)[0].packet).toEqual(contiki("data").with(HOP_LIMIT_AT, 63));
});

test("Contiki-NG's control message, from a global address, names the seed of its data with S = 3", () => {
  expect(afterControl([1, 2])).toEqual({ offers: [], advertises: [] });
  expect(afterControl([1])).toEqual({ offers: [], advertises: [{ id: SEED, has: [1] }] });
  expect(afterControl([1, 2, 3])).toEqual({ offers: [3], advertises: [{ id: SEED, has: [1, 2, 3] }] });
});
