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

/** The intervals that a timer goes through when nothing resets it. */
export function intervalsMs({ imin, imax_doublings, expirations }: TrickleParameters): number[] {
  return Array.from({ length: expirations }, (_, passed) => imin * 2 ** Math.min(imax_doublings, passed));
}
