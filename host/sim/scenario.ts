import { dirname, resolve } from "node:path";
import { z } from "zod";
import { loadToml, validate } from "../config/load.ts";
import { mplParametersSchema } from "../config/mpl-parameters.ts";
import { duration, integer } from "../config/values.ts";
import { RADIO_NAMES } from "./radio-profiles.ts";
import { MESSAGE_NUMBER_BYTES } from "./record.ts";
import { SHAPES } from "./topology/source.ts";
import { MAX_NODES } from "./topology/topology.ts";

/** What is left of IPv6's 1,280 bytes after the IPv6 and UDP headers. */
const MAX_PAYLOAD_BYTES = 1232;
const DAY_MS = 86_400_000;

const time = duration({ max: 30 * DAY_MS });
const nodeNames = z.array(z.string()).min(1);

export const topologySchema = z.strictObject({
  shape: z.enum(SHAPES).optional(),
  survey: z.string().optional(),
  nodes: integer(2, MAX_NODES).optional(),
  neighbours: z.number().min(2).max(MAX_NODES).optional(),
  range: z.number().min(1).optional(),
  loss: z.number().min(0).max(1).default(0),
  gateway: z.string().optional(),
});

export const radioSchema = z.strictObject({
  preset: z.enum(RADIO_NAMES).default("802.15.4"),
  bit_rate: integer(1000, 1e9).optional(),
  queue: integer(1, 1000).optional(),
});

export const trafficSchema = z.strictObject({
  from: z.string().optional(),
  at: time.prefault("0s"),
  messages: integer(1, 100_000).default(20),
  interval: time.prefault("1s"),
  size: integer(MESSAGE_NUMBER_BYTES, MAX_PAYLOAD_BYTES).default(32),
});

export const scenarioSchema = z.strictObject({
  seed: integer(0, 2 ** 31 - 1).default(1),
  runs: integer(1, 1000).default(1),
  duration: time.optional(),
  topology: topologySchema.prefault({}),
  radio: radioSchema.prefault({}),
  mpl: mplParametersSchema.prefault({}),
  dhcp: z
    .strictObject({
      lease: duration({ min: 60_000, max: 365 * DAY_MS }).prefault("1h"),
      timeout: time.prefault("10min"),
    })
    .optional(),
  traffic: z.array(trafficSchema).min(1).prefault([{}]),
  partition: z.array(z.strictObject({ at: time, for: time, nodes: nodeNames })).default([]),
  reboot: z.array(z.strictObject({ at: time, for: time.prefault("1s"), nodes: nodeNames })).default([]),
  server_outage: z.array(z.strictObject({ at: time, for: time })).default([]),
  parameter_change: z.array(z.strictObject({ at: time, mpl: mplParametersSchema })).default([]),
});

/** A scenario as a TOML file spells it. */
export type ScenarioInput = z.input<typeof scenarioSchema>;
/** A checked scenario, with every time in milliseconds. */
export type Scenario = z.output<typeof scenarioSchema>;

export function parseScenario(input: ScenarioInput): Scenario {
  return validate(scenarioSchema, input, () => "scenario");
}

/** A survey that the file names is looked for beside it. */
export function loadScenario(path: string): Scenario {
  const scenario = loadToml(scenarioSchema, path);
  const { survey } = scenario.topology;
  if (survey !== undefined) scenario.topology.survey = resolve(dirname(path), survey);
  return scenario;
}
