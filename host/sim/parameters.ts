import { stringify } from "smol-toml";
import type { z } from "zod";
import {
  decodeMplOption,
  encodeMplOption,
  type MplParameters,
  type MplSettings,
  type mplParametersSchema,
  type TrickleParameters,
} from "../config/mpl-parameters.ts";
import { formatDuration } from "../duration.ts";
import { messageOf, UsageError } from "../errors.ts";

/** MPL parameters as a configuration spells them. */
export type MplInput = z.input<typeof mplParametersSchema>;

export function spelledOut({ proactive, seed_lifetime, data, control }: MplParameters): MplInput {
  const timer = (trickle: TrickleParameters) => ({ ...trickle, imin: formatDuration(trickle.imin) });
  return { proactive, seed_lifetime: formatDuration(seed_lifetime), data: timer(data), control: timer(control) };
}

export function parametersToml(parameters: MplParameters): string {
  return stringify({ mpl: spelledOut(parameters) }).trimEnd();
}

/** What a node ends up with when a server sends it these settings as option 104. */
export function asSentByServer(settings: MplSettings): MplParameters {
  try {
    return decodeMplOption(encodeMplOption(settings)).parameters;
  } catch (error) {
    throw new UsageError(`mpl.${messageOf(error)}`);
  }
}

/** The longest Trickle interval that these parameters ever reach. */
export function longestIntervalMs({ data, control }: MplParameters): number {
  const longest = ({ imin, imax_doublings, expirations }: TrickleParameters) =>
    expirations === 0 ? 0 : imin * 2 ** Math.min(imax_doublings, expirations - 1);
  return Math.max(longest(data), longest(control));
}
