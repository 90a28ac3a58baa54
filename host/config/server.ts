import { z } from "zod";
import type { DraftCodes } from "../wire/codes.ts";
import { type Codes, codesSchema } from "./codes.ts";
import { validate } from "./load.ts";
import { checkServer } from "./server-checks.ts";
import { type ServerSettings, serverKeys } from "./server-keys.ts";

/** The `[server]` table. */
export const serverSchema = serverKeys
  .superRefine(
    (server, context) => checkServer(server, (path, message) => context.addIssue({ code: "custom", path, message })),
    {
      when: ({ issues }) => issues.length === 0,
    },
  )
  .prefault({});

const serverConfigSchema = z.strictObject({ server: serverSchema, codes: codesSchema });

/** The tables of a configuration that the server reads. */
export interface ServerConfig {
  readonly server: ServerSettings;
  readonly codes: Codes;
}

export type ServerConfigInput = z.input<typeof serverConfigSchema>;

/** Checks an object that has the shape of the TOML file's `[server]` and `[codes]` tables. */
export function parseServerConfig(input: ServerConfigInput): ServerConfig {
  return validate(serverConfigSchema, input, () => "server configuration");
}

export function draftCodes(codes: Codes): DraftCodes {
  return {
    defaultRouters: codes.default_router_list,
    routes: codes.route_information,
    preferredPrefix: codes.preferred_prefix,
    domainSuffix: codes.domain_suffix,
    optionUnsupported: codes.option_unsupported,
  };
}
