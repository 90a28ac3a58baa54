import { seededRandom } from "../../host/core/random.ts";
import { MAX_NEIGHBOURS, MeshEndpoint } from "../../host/links/mesh-frame-endpoint.ts";

export const KEY = Uint8Array.from({ length: 32 }, (_, index) => index);
const hex = (bytes) => Buffer.from(bytes).toString("hex");

/** Endpoints on one medium, where the test decides what arrives. Everything ever sent is kept, to be played back. */
export class World {
  nowMs = 0;
  recording = [];
  inFlight = [];
  #random = seededRandom(1);

  /** A node's `script` is what it was given and `log` what it did, in the words of test/boards/common/frame_driver.c. */
  node({ key } = { key: KEY }) {
    const node = { script: [], log: [], drops: [], packets: [] };
    let endpoint = null;
    const act = (line, action) => {
      const at = node.script.length;
      node.script.push(`${this.nowMs} ${line}`);
      const draws = [];
      node.draws = draws;
      action();
      node.script.splice(at, 0, ...draws.map((bits) => `${this.nowMs} random ${bits.toString(16).padStart(8, "0")}`));
    };
    const options = {
      key,
      now: () => this.nowMs,
      random: () => node.draws[node.draws.push(this.#random()) - 1],
      transmit: (frame) => {
        node.log.push(`transmit ${hex(frame)}`);
        this.recording.push(frame);
        this.inFlight.push({ from: node, frame });
      },
      dropped: (reason) => {
        node.log.push(`drop ${reason}`);
        node.drops.push(reason);
      },
    };
    node.restart = () =>
      act(`start ${hex(key ?? [])}`, () => {
        endpoint = new MeshEndpoint(options);
      });
    node.greet = () => act("greet", () => endpoint.greet());
    node.send = (packet) => act(`send ${hex(packet)}`, () => endpoint.send(Buffer.from(packet)));
    node.receive = (frame) =>
      act(`receive ${hex(frame)}`, () => {
        const packet = endpoint.receive(frame);
        if (!packet) return;
        node.log.push(`packet ${hex(packet)}`);
        node.packets.push(Buffer.from(packet).toString("latin1"));
      });
    node.restart();
    return node;
  }

  /** Delivers what is in flight, and the answers to it, until the air is quiet. */
  settle(...nodes) {
    for (let next = this.inFlight.shift(); next; next = this.inFlight.shift()) {
      for (const node of nodes) if (node !== next.from) node.receive(next.frame);
    }
  }

  /** A node that starts, and completes the handshake with those given. */
  join(...nodes) {
    const node = this.node();
    node.greet();
    this.settle(node, ...nodes);
    return node;
  }
}

/** One node in range of a few more than its table holds, who each send every 5 s, as beacons do. */
export function crowdedRun() {
  const world = new World();
  const node = world.node();
  const crowd = Array.from({ length: MAX_NEIGHBOURS + 4 }, () => world.node());
  const rounds = 30;
  for (let round = 0; round < rounds; round++) {
    for (const [index, neighbour] of crowd.entries()) {
      world.nowMs += Math.floor(5000 / crowd.length);
      neighbour.send(`${index} ${round}`);
      world.settle(node, neighbour);
    }
  }
  return { world, node, rounds, sent: rounds * crowd.length };
}

/** Loss, reordering, restarts, damage, and old frames played back at any time. Every packet sent is unique. */
export function hostileRun(seed, steps, options = { key: KEY }) {
  const random = seededRandom(seed);
  const pick = (list) => list[random() % list.length];
  const world = new World();
  const nodes = [
    world.node(options),
    world.node(options),
    world.node(options),
    world.node({ key: options.key ? undefined : KEY }),
  ];
  for (let step = 0; step < steps; step++) {
    world.nowMs += random() % 20;
    const [node, roll] = [pick(nodes), random() % 100];
    if (roll < 10) {
      // The first stays up for long enough to see more sessions than its table holds.
      if (node !== nodes[0] || random() % 150 === 0) node.restart();
      if (random() % 4) node.greet();
    } else if (roll < 35) {
      node.send(`packet ${step} `.padEnd(random() % 8 ? random() % 140 : 1430 + (random() % 12), "."));
    } else if (roll < 60) {
      world.inFlight = world.inFlight.filter(() => random() % 8).sort(() => (random() % 8 ? 1 : -1));
      world.settle(...nodes);
    } else if (world.recording.length > 0) {
      let frame = Uint8Array.from(pick(random() % 2 ? world.recording : world.recording.slice(-40)));
      if (roll < 66) frame[random() % frame.length] ^= 1 << (random() % 8);
      else if (roll < 70) frame = frame.subarray(0, random() % frame.length);
      node.receive(frame);
    }
  }
  return nodes;
}
