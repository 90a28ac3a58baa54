// From a configuration to what a slot holds, with every check that needs no board.
import { encodeConfig } from "../config/encode.ts";
import type { LinkRole } from "../config/links.ts";
import { ConfigError } from "../config/load.ts";
import { type Config, withLinks } from "../config/schema.ts";
import { showValue } from "../config/values.ts";
import { Core } from "../core/core.ts";
import { modulePath } from "../core/module.ts";
import { systemRandom } from "../core/random.ts";
import { messageOf, UsageError } from "../errors.ts";
import { Call, Feature, Result } from "../generated/boundary.ts";
import { readBinary } from "./files.ts";
import type { SlotBytes } from "./image.ts";
import { BOARD_LINKS, encodeSettings } from "./settings.ts";

const ROLES: Readonly<Record<(typeof BOARD_LINKS)[number], LinkRole>> = {
  wifi: "uplink",
  ethernet: "uplink",
  mesh: "mesh",
  access_point: "lan",
};

/** Thirty-two random bytes hold this few different values less than once in 10^20 times. */
const FEWEST_VALUES_IN_A_KEY = 10;

/** The configuration with exactly the links that its `[board]` and `[radio]` tables give the board. */
export function withBoardLinks(config: Config, source: string): Config {
  const names = BOARD_LINKS.filter((name) => (name === "mesh" ? config.radio.key : config.board[name]));
  if (!names.some((name) => ROLES[name] !== "lan")) {
    throw new ConfigError(
      `${source}: the board has no uplink and no mesh; set board.wifi, board.ethernet or radio.key`,
    );
  }
  const stray = config.link.find((link) => !names.some((name) => name === link.name));
  if (stray) {
    throw new ConfigError(
      `${source}: the board has no link ${showValue(stray.name)}; its links are ${names.join(", ")}`,
    );
  }
  return withLinks(
    config,
    names.map((name) => ({ name, role: ROLES[name] })),
  );
}

export function hasGuessableKey({ radio }: Config): boolean {
  return radio.key !== undefined && new Set(radio.key).size < FEWEST_VALUES_IN_A_KEY;
}

/** Without `moduleFile`, the module is the one that `board.module` names. */
export function buildPayloads(config: Config, moduleFile: string | undefined): SlotBytes {
  const path = moduleFile ?? modulePath(config.board.module);
  const module = readBinary(path, "the module");
  const moduleConfig = encodeConfig(config);
  const { result, features } = rehearse(module, moduleConfig, path);
  const refuse = (problem: string): never => {
    const cure = moduleFile ? "use the full module of this release" : 'set board.module = "full"';
    throw new ConfigError(`the module ${path} ${problem}; ${cure}`);
  };
  if (result !== Result.Ok) refuse(`refuses this configuration (${Result[result]})`);
  if (config.board.access_point && !(features & Feature.Autoconf)) refuse("cannot advertise on board.access_point");
  return { module, config: Buffer.concat([encodeSettings(config), moduleConfig]) };
}

/** What the board would answer, found out before anything is written to it. */
function rehearse(bytes: Buffer, moduleConfig: Uint8Array, path: string): { result: Result; features: number } {
  try {
    const module = new WebAssembly.Module(Uint8Array.from(bytes));
    const core = new Core({ module, now: () => 0, random: systemRandom });
    return { result: core.call(Call.Configure, { data: moduleConfig }), features: core.features };
  } catch (error) {
    throw new UsageError(
      `${path} is no module for this release (${messageOf(error)}); use the sixgate.wasm built with it`,
    );
  }
}
