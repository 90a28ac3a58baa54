import { type Command, Option } from "commander";
import { z } from "zod";
import { validate } from "../config/load.ts";
import { UsageError } from "../errors.ts";
import { RADIO_NAMES } from "./radio-profiles.ts";
import {
  loadScenario,
  parseScenario,
  radioSchema,
  type Scenario,
  scenarioSchema,
  topologySchema,
  trafficSchema,
} from "./scenario.ts";
import { SHAPES } from "./topology/source.ts";
import { MAX_NODES } from "./topology/topology.ts";

/** The flags that `sim` and `tune` share. Each sets the key of that name in the scenario. */
export function addScenarioFlags(command: Command, defaultRuns: number): Command {
  return command
    .argument("[scenario]", "a scenario in TOML; flags override what it says")
    .option("--nodes <count>", `how many nodes, up to ${MAX_NODES} (default: 100)`, numeric)
    .option("--topology <shape|file>", `${SHAPES.join(", ")}, or a CSV survey of positions or links (default: random)`)
    .option("--neighbours <count>", "random: about how many nodes each one hears (default: 10)", numeric)
    .option("--range <distance>", "how far a node is heard: metres in a survey, steps in a grid or line", numeric)
    .option("--gateway <name>", "survey: the node that is the gateway (default: the first)")
    .option("--loss <share>", "the loss on every link, from 0 to 1 (default: 0)", numeric)
    .addOption(new Option("--radio <preset>", "the radio (default: 802.15.4)").choices(RADIO_NAMES))
    .option("--messages <count>", "how many messages the gateway sends (default: 20)", numeric)
    .option("--interval <duration>", "the time between messages (default: 1s)")
    .option("--size <bytes>", "the UDP payload of each (default: 32)", numeric)
    .option("--seed <number>", "the first run's random seed (default: 1)", numeric)
    .option("--runs <count>", `how many seeds to run (default: ${defaultRuns})`, numeric)
    .option("--json", "print one JSON object");
}

/** Text that is no number stays text, so that the error can quote it. */
export function numeric(text: string): number | string {
  return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text) ? Number(text) : text;
}

/** Checks one flag's value, if it was given. */
export function flagValue<Schema extends z.ZodType>(
  flags: Flags,
  name: string,
  schema: Schema,
): z.output<Schema> | undefined {
  if (flags[name] === undefined) return undefined;
  const key = `--${name}`;
  return validate(z.object({ [key]: schema }), { [key]: flags[name] }, () => "command line")[key] as z.output<Schema>;
}

export type Flags = Readonly<Record<string, unknown>>;

export function scenarioOf(file: string | undefined, flags: Flags): Scenario {
  const scenario = file === undefined ? parseScenario({}) : loadScenario(file);
  const override = <Key extends string>(
    table: Partial<Record<Key, unknown>>,
    shape: Record<Key, z.ZodType>,
    keys: NoInfer<Key>[],
  ) => {
    for (const key of keys) table[key] = flagValue(flags, key, shape[key]) ?? table[key];
  };
  if (typeof flags.topology === "string") {
    const shape = SHAPES.find((each) => each === flags.topology);
    if (!shape && /^[a-z]+$/i.test(flags.topology)) {
      throw new UsageError(`--topology is ${flags.topology}; write ${SHAPES.join(", ")}, or the path of a CSV file`);
    }
    const { loss, nodes } = scenario.topology;
    scenario.topology = shape ? { shape, nodes, loss } : { survey: flags.topology, loss };
  }
  override(scenario, scenarioSchema.shape, ["seed", "runs"]);
  override(scenario.topology, topologySchema.shape, ["nodes", "neighbours", "range", "gateway", "loss"]);
  for (const flow of scenario.traffic) override(flow, trafficSchema.shape, ["messages", "interval", "size"]);
  scenario.radio.preset = flagValue(flags, "radio", radioSchema.shape.preset) ?? scenario.radio.preset;
  return scenario;
}
