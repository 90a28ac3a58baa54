import { readTextFile } from "../../config/load.ts";
import { UsageError } from "../../errors.ts";
import { grid, line, randomGeometric } from "./shapes.ts";
import { parseSurvey, type SurveyOptions } from "./survey.ts";
import type { Topology } from "./topology.ts";

export const SHAPES = ["random", "grid", "line"] as const;
export const DEFAULT_NODES = 100;

export interface TopologySettings extends SurveyOptions {
  shape?: (typeof SHAPES)[number];
  survey?: string;
  nodes?: number;
  neighbours?: number;
}

/** Which settings mean something for each kind of topology, beside the loss. */
const SETTINGS_OF = {
  random: ["shape", "nodes", "neighbours"],
  grid: ["shape", "nodes", "range"],
  line: ["shape", "nodes", "range"],
  survey: ["survey", "range", "gateway"],
};

/** Reads a site survey: a CSV file of positions or of links. */
export function loadSurvey(path: string, options: SurveyOptions = {}): Topology {
  return parseSurvey(readTextFile(path), path, options);
}

/** Returns what gives the topology for a seed. Only a random one differs from seed to seed. */
export function topologySource(settings: TopologySettings): (seed: number) => Topology {
  const { survey, shape = "random", nodes = DEFAULT_NODES } = settings;
  const kind = survey === undefined ? shape : "survey";
  const allowed = [...SETTINGS_OF[kind], "loss"];
  const [stray] = Object.entries(settings).find(([key, value]) => value !== undefined && !allowed.includes(key)) ?? [];
  if (stray) throw new UsageError(`a ${kind} topology has no use for "${stray}"; it takes ${allowed.join(", ")}`);

  if (kind === "random") return (seed) => randomGeometric(nodes, { ...settings, seed });
  const fixed = survey === undefined ? (kind === "grid" ? grid : line)(nodes, settings) : loadSurvey(survey, settings);
  return () => fixed;
}
