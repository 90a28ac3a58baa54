import type { Variant } from "../core/module.ts";
import { sealSections } from "../core/stored.ts";
import { CONFIG_MAGIC, LinkConfig, MAX_PACKET, Role, Section } from "../generated/boundary.ts";
import { encodeAutoconf } from "./autoconf.ts";
import { encodeBorder } from "./border.ts";
import { encodeDhcp } from "./dhcp.ts";
import type { LinkRole } from "./links.ts";
import { checkForLite } from "./lite.ts";
import { ConfigError } from "./load.ts";
import { encodeMpl } from "./mpl.ts";
import type { Config } from "./schema.ts";

const ROLES: Readonly<Record<LinkRole, Role>> = { uplink: Role.Uplink, mesh: Role.Mesh, lan: Role.Lan };
const METRIC_STEP = 100;

/** The metric of the link with this number: its own, or one that follows the order of the links. */
export function linkMetric(config: Config, index: number): number {
  return config.link[index]?.metric ?? METRIC_STEP * (index + 1);
}

/** The bytes that the module's configure() takes. */
export function encodeConfig(config: Config, module: Variant = config.board.module): Uint8Array {
  if (module === "lite") checkForLite(config);
  const links = config.link.map((link, index) => ({
    code: Section.Link + index,
    body: LinkConfig.encode({
      role: ROLES[link.role],
      dadTransmits: link.dad_transmits,
      latencyMs: link.latency,
      metric: linkMetric(config, index),
    }),
  }));
  const families = [encodeDhcp, encodeMpl, encodeAutoconf, encodeBorder].flatMap((encode) => encode(config));
  const bytes = sealSections(CONFIG_MAGIC, [...links, ...families]);
  if (bytes.length > MAX_PACKET) {
    throw new ConfigError(
      `the configuration takes ${bytes.length} bytes and the module has room for ${MAX_PACKET}; shorten its lists`,
    );
  }
  return bytes;
}
