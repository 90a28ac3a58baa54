import { type MplParameters, resolveMplParameters } from "../config/mpl-parameters.ts";
import { showValue } from "../config/values.ts";
import { formatDuration } from "../duration.ts";
import { UsageError } from "../errors.ts";
import { asSentByServer } from "./parameters.ts";
import { RADIO_PROFILES, type RadioProfile } from "./radio-profiles.ts";
import type { Scenario } from "./scenario.ts";
import { max, sum } from "./statistics.ts";
import { topologySource } from "./topology/source.ts";
import type { Topology } from "./topology/topology.ts";

/** Over all runs: what happened to each message, and to each of its deliveries, is kept in memory. */
const MAX_MESSAGES = 200_000;
const MAX_DELIVERIES = 5_000_000;
const LONGEST_SCENARIO_MS = 365 * 86_400_000;

/** A scenario whose parts have been checked against each other and looked up. */
export interface Plan {
  readonly scenario: Scenario;
  readonly topologyFor: (seed: number) => Topology;
  readonly radio: RadioProfile;
  /** The set that the mesh starts with. */
  readonly parameters: MplParameters;
  /** In order of time. Each builds on the one before. */
  readonly changes: readonly { atMs: number; parameters: MplParameters }[];
  /** In one run. */
  readonly messages: number;
  /** When the last message is sent or the last fault ends. */
  readonly lastActionMs: number;
}

export function planOf(scenario: Scenario): Plan {
  const { traffic, partition, reboot, server_outage, parameter_change, dhcp, radio } = scenario;
  const topologyFor = topologySource(scenario.topology);
  const { names } = topologyFor(scenario.seed);
  const messages = sum(traffic.map((each) => each.messages));
  checkSize(names.length, messages, scenario.runs);
  checkNames(scenario, names);
  if (!dhcp && server_outage.length + parameter_change.length > 0) {
    throw new UsageError("server_outage and parameter_change need a server; add a [dhcp] table to the scenario");
  }
  const lastActionMs = max([
    ...traffic.map(({ at, messages, interval }) => at + (messages - 1) * interval),
    ...[...partition, ...reboot, ...server_outage].map((fault) => fault.at + fault.for),
    ...parameter_change.map(({ at }) => at),
  ]);
  if (lastActionMs > LONGEST_SCENARIO_MS) {
    throw new UsageError("the traffic goes on for more than a year; use fewer messages or a shorter interval");
  }
  if (scenario.duration !== undefined && scenario.duration <= lastActionMs) {
    throw new UsageError(
      `duration must be longer than the scenario, which goes on until ${formatDuration(lastActionMs)}`,
    );
  }

  const parameters = dhcp ? asSentByServer(scenario.mpl) : resolveMplParameters(scenario.mpl);
  let latest = parameters;
  const changes = parameter_change
    .toSorted((a, b) => a.at - b.at)
    .map(({ at, mpl }) => {
      latest = asSentByServer(resolveMplParameters(mpl, latest));
      return { atMs: at, parameters: latest };
    });
  const preset = RADIO_PROFILES[radio.preset];
  const profile = {
    ...preset,
    bitRate: radio.bit_rate ?? preset.bitRate,
    queuePackets: radio.queue ?? preset.queuePackets,
  };
  return { scenario, topologyFor, radio: profile, parameters, changes, messages, lastActionMs };
}

function checkSize(nodes: number, messages: number, runs: number): void {
  const refuse = (product: string, limit: number) =>
    new UsageError(`${product}${messages} messages × ${runs} runs is more than ${limit}; use fewer of one`);
  if (nodes * messages * runs > MAX_DELIVERIES) throw refuse(`${nodes} nodes × `, MAX_DELIVERIES);
  if (messages * runs > MAX_MESSAGES) throw refuse("", MAX_MESSAGES);
}

function checkNames({ traffic, partition, reboot }: Scenario, names: readonly string[]): void {
  const known = new Set(names);
  const used = [
    ...traffic.flatMap(({ from }) => from ?? []),
    ...[...partition, ...reboot].flatMap(({ nodes }) => nodes),
  ];
  const unknown = used.find((name) => !known.has(name));
  if (unknown === undefined) return;
  const span = `${showValue(names[0])} to ${showValue(names.at(-1))}`;
  throw new UsageError(`the scenario names the node ${showValue(unknown)}, but the topology's nodes are ${span}`);
}
