/** The one schema of every command. Each table is defined beside the code that encodes it. */
import { z } from "zod";
import { MAX_LINKS } from "../generated/boundary.ts";
import { autoconfKeys, autoconfLinkKeys } from "./autoconf.ts";
import { boardSchema } from "./board.ts";
import { borderKeys, borderLinkKeys } from "./border.ts";
import { codesSchema } from "./codes.ts";
import { dhcpKeys, dhcpLinkKeys } from "./dhcp.ts";
import { baseLinkKeys, type LinkRole } from "./links.ts";
import { linuxSchema } from "./linux.ts";
import { ConfigError, loadToml, parseToml, validate } from "./load.ts";
import { mplKeys, mplLinkKeys } from "./mpl.ts";
import { radioSchema } from "./radio.ts";
import { serverSchema } from "./server.ts";
import { showValue } from "./values.ts";

const linkSchema = z.strictObject({
  ...baseLinkKeys,
  ...dhcpLinkKeys,
  ...mplLinkKeys,
  ...autoconfLinkKeys,
  ...borderLinkKeys,
});

const linksSchema = z
  .array(linkSchema)
  .max(MAX_LINKS)
  .superRefine((links, context) => {
    for (const [index, { name }] of links.entries()) {
      if (links.findIndex((link) => link.name === name) === index) continue;
      context.addIssue({
        code: "custom",
        path: [index, "name"],
        message: `is ${showValue(name)} again; name each link once`,
      });
    }
  });

export const configSchema = z.strictObject({
  link: linksSchema.prefault([]),
  codes: codesSchema,
  ...dhcpKeys,
  ...mplKeys,
  ...autoconfKeys,
  ...borderKeys,
  server: serverSchema,
  board: boardSchema,
  linux: linuxSchema,
  radio: radioSchema,
});

/** A configuration as it is written: the TOML file as an object. */
export type ConfigInput = z.input<typeof configSchema>;

/** A checked configuration, with defaults filled in and durations in milliseconds. */
export type Config = z.output<typeof configSchema> & { readonly [CHECKED]: true };

export type LinkSettings = Config["link"][number];

const CHECKED: unique symbol = Symbol("checked");

function checked(config: z.output<typeof configSchema>): Config {
  return { ...config, [CHECKED]: true };
}

/** Without a path, the defaults. */
export function loadConfig(path?: string): Config {
  return path === undefined ? resolveConfig({}) : checked(loadToml(configSchema, path));
}

export function parseConfig(toml: string, source = "configuration"): Config {
  return checked(parseToml(configSchema, toml, source));
}

export function resolveConfig(config: ConfigInput | Config = {}): Config {
  return CHECKED in config ? config : checked(validate(configSchema, config, () => "configuration"));
}

/** Adds, with default settings, the links that the configuration does not name yet. */
export function withLinks(config: Config, links: readonly { name: string; role: LinkRole }[]): Config {
  const all = [...config.link];
  for (const { name, role } of links) {
    const known = all.find((link) => link.name === name);
    if (!known) all.push(validate(linkSchema, { name, role }, () => "link"));
    else if (known.role !== role) {
      throw new ConfigError(`link ${showValue(name)} is given as ${known.role} and as ${role}; a link has one role`);
    }
  }
  if (all.length > MAX_LINKS) throw new ConfigError(`there are ${all.length} links; the most allowed is ${MAX_LINKS}`);
  return { ...config, link: all };
}
