import { isDeepStrictEqual } from "node:util";

import type { MplParameters } from "../config/mpl-parameters.ts";
import { formatDuration } from "../duration.ts";
import type { DomainInfo } from "../gateway/events.ts";
import { IPV6_HEADER, Protocol } from "../net/packet.ts";
import { intervalsMs, spelledOut } from "./parameters.ts";
import type { Plan } from "./plan.ts";
import { type Progress, play, type Stage } from "./play.ts";
import { RunRecord, type TransmissionKind } from "./record.ts";
import { addCounts, max, sum } from "./statistics.ts";
import { VirtualMesh } from "./virtual-mesh.ts";
import type { VirtualNode } from "./virtual-node.ts";
import type { ServerInput, VirtualServer } from "./virtual-server.ts";

const PORT = 61631;
const NEXT_HEADER = 6;
const ICMPV6_MPL_CONTROL = 159;
/** Time for every node to check its link-local address. */
const BOOT_MS = 5000;
const LONGEST_WARM_UP_MS = 3_600_000;
/** Covers a packet's wait for the channel. */
const QUIET_MARGIN_MS = 1000;
/** The module names its counters for tables that ran over alike. */
const OVERFLOW = /-full$/;

export type PacketTap = (timeMs: number, senderMac: string, packet: Uint8Array) => void;

/** For each node: how long it took, or undefined if it never came about. */
type Delays = (number | undefined)[];

export interface MeshRun {
  readonly record: RunRecord;
  readonly coldStart?: { configuredAfterMs: Delays; transmissions: number };
  /** For each change of parameters. */
  readonly changedAfterMs: Delays[];
}

/** One run of the scenario on real nodes. Its time 0 is when the mesh has started, or has configured itself. */
export function runMesh(plan: Plan, seed: number, watch: { progress?: Progress; tap?: PacketTap } = {}): MeshRun {
  const { dhcp } = plan.scenario;
  const topology = plan.topologyFor(seed);
  const start = dhcp
    ? { server: serverInput(plan, plan.parameters) }
    : { config: { mpl: spelledOut(plan.parameters) } };
  const mesh = new VirtualMesh({ topology, radio: plan.radio, seed, ...start });
  const { tap } = watch;
  if (tap) mesh.medium.tap(({ node, packet }) => tap(mesh.clock.now(), mesh.nodes[node]?.radio.mac ?? "", packet));

  const coldStart = dhcp && startFromCold(mesh, dhcp.timeout);
  // A link that comes up starts the control timer. That is no part of what messages cost, so it is let run out.
  mesh.clock.advance(BOOT_MS + Math.min(sum(intervalsMs(plan.parameters.control)), LONGEST_WARM_UP_MS));
  const record = new RunRecord(topology);
  const changedAfterMs = mesh.server ? scheduleServer(plan, mesh, mesh.server) : [];
  const stage = stageOf(plan, mesh, record);
  const wakeUpsAtStart = mesh.nodes.map(wakeUps);
  play(plan, stage, record, watch.progress);
  // A node's wake-ups are counted as it goes off.
  record.nodes.forEach((result, node) => {
    stage.powerOff(node);
    result.wakeUps -= wakeUpsAtStart[node] ?? 0;
  });
  return { record, coldStart, changedAfterMs };
}

function serverInput({ scenario }: Plan, parameters: MplParameters): ServerInput {
  return { valid_lifetime: formatDuration(scenario.dhcp?.lease ?? 0), options: { mpl: [spelledOut(parameters)] } };
}

function startFromCold({ clock, medium, nodes }: VirtualMesh, timeoutMs: number): MeshRun["coldStart"] {
  const configuredAfterMs: Delays = nodes.map(() => undefined);
  let waiting = nodes.length;
  let transmissions = 0;
  medium.tap(() => transmissions++);
  nodes.forEach((node, index) => {
    node.on("address", ({ action, origin }) => {
      if (action !== "set" || origin !== "dhcp" || configuredAfterMs[index] !== undefined) return;
      configuredAfterMs[index] = clock.now();
      waiting--;
    });
  });
  clock.advanceUntil(() => waiting === 0, timeoutMs);
  return { configuredAfterMs: [...configuredAfterMs], transmissions };
}

function scheduleServer(plan: Plan, { clock, nodes }: VirtualMesh, server: VirtualServer): Delays[] {
  const startMs = clock.now();
  for (const outage of plan.scenario.server_outage) {
    clock.at(startMs + outage.at, () => server.stop());
    clock.at(startMs + outage.at + outage.for, () => server.start());
  }
  return plan.changes.map(({ atMs, parameters }) => {
    const delays: Delays = nodes.map(() => undefined);
    clock.at(startMs + atMs, () => {
      nodes.forEach((node, index) => {
        node.on("domain", (domain) => {
          if (runsWith(domain, parameters)) delays[index] ??= clock.now() - startMs - atMs;
        });
      });
      server.reload(serverInput(plan, parameters));
    });
    return delays;
  });
}

function runsWith(domain: DomainInfo, wanted: MplParameters): boolean {
  const timersAgree = (["data", "control"] as const).every((name) => {
    const { k, imin, imax_doublings, expirations } = wanted[name];
    const imaxMs = Math.min(imin * 2 ** imax_doublings, 0xffff_ffff);
    return isDeepStrictEqual({ ...domain[name] }, { k, iminMs: imin, imaxMs, expirations });
  });
  return timersAgree && domain.proactive === wanted.proactive && domain.seedLifetimeMs === wanted.seed_lifetime;
}

/** Makes the mesh report to `record`, and be driven by `play`. */
function stageOf(plan: Plan, { clock, medium, nodes }: VirtualMesh, record: RunRecord): Stage {
  const startMs = clock.now();
  const noteDrop = (name: string) => OVERFLOW.test(name) && addCounts(record.tableOverflows, { [name]: 1 });
  let refusals = 0;
  medium.tap((transmission) => record.transmitted(clock.now() - startMs, kindOf(transmission.packet), transmission));
  nodes.forEach((node, index) => {
    node.on("deliver", ({ packet }) => record.delivered(clock.now() - startMs, index, node.radio.lastHeard, packet));
    node.on("notice", ({ notice }) => noteDrop(notice));
    node.on("drop", ({ reason, link }) => {
      noteDrop(reason);
      if (link === undefined) refusals++;
    });
  });
  const intervals = [plan, ...plan.changes].flatMap(({ parameters: { data, control } }) =>
    [data, control].flatMap(intervalsMs),
  );
  return {
    clock,
    medium,
    quietMs: 2 * max(intervals) + QUIET_MARGIN_MS,
    powerOn: (index) => nodes[index]?.powerOn(),
    powerOff(index) {
      const [node, result] = [nodes[index], record.nodes[index]];
      if (!node || !result) return;
      result.wakeUps += wakeUps(node);
      node.powerOff();
      record.rebooted(index);
    },
    multicast(index, payload) {
      const [gateway, before] = [nodes[index]?.gateway, refusals];
      gateway?.multicast({ port: PORT, payload });
      return gateway !== undefined && refusals === before;
    },
  };
}

function wakeUps({ gateway }: VirtualNode): number {
  return gateway?.status().counters.wakeups ?? 0;
}

/** On the mesh, only MPL's data messages have a hop-by-hop header. */
function kindOf(packet: Uint8Array): TransmissionKind {
  if (packet[NEXT_HEADER] === Protocol.HopByHop) return "data";
  return packet[NEXT_HEADER] === Protocol.Icmpv6 && packet[IPV6_HEADER] === ICMPV6_MPL_CONTROL ? "control" : "other";
}
