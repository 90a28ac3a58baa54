/** The `[dhcp]` and `[relay]` tables, and their keys in a `[[link]]`. */
import { z } from "zod";
import { duidChoice } from "./dhcp-duid.ts";
import { checkQuadrants, quadrantKeys } from "./dhcp-quadrants.ts";
import type { Settings } from "./family.ts";
import { address, domainName, duration, hexBytes, integer, prefix } from "./values.ts";

const SECOND = 1000;
const DAY = 86_400 * SECOND;
const MAX_RELAY_SERVERS = 4;

/** Codes that RFC 8415 §24 bars from an Option Request, or that the client itself puts in its messages. */
const PROTOCOL_CODES = new Set([1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 12, 13, 14, 18, 19, 20, 25, 26, 138, 139, 140]);

const optionCode = integer(1, 0xffff).refine((code) => !PROTOCOL_CODES.has(code), {
  error: (issue) => `is ${issue.input}, which belongs to the protocol itself; leave it out`,
});

/** What `[dhcp]` sets for every client, and a link's own `dhcp` table for one. */
const askKeys = {
  mode: z
    .enum(["stateful", "stateless", "off"])
    .optional()
    .describe("Ask for leases, for options alone, or for nothing"),
  address: z.boolean().optional().describe("Ask for an address (IA_NA)"),
  temporary_address: z.boolean().optional().describe("Ask for a temporary address (IA_TA)"),
  prefix: z.boolean().optional().describe("Ask for a delegated prefix (IA_PD); by default, on an uplink"),
  prefix_length: integer(1, 128).optional().describe("The length to hint at"),
  max_retransmit: duration({ min: 10 * SECOND, max: DAY })
    .optional()
    .describe("The longest wait between two transmissions; 1h on an uplink, 20s in a mesh"),
};

const macSchema = z
  .strictObject({
    ...quadrantKeys,
    count: integer(1, 0x1_0000).default(1).describe("The size of the block to ask for"),
    use: z.boolean().optional().describe("Move the link to the block's first MAC; by default, unless it is for VMs"),
    temporary: z.boolean().optional().describe("Start on a random MAC even if the link has one of its own"),
  })
  .superRefine(checkQuadrants);

const dhcpSchema = z.strictObject({
  ...askKeys,
  duid: duidChoice.optional().describe('By default the saved one, else "ll", or "uuid" where a MAC is leased'),
  rapid_commit: z.boolean().default(true),
  reconfigure: z.boolean().default(true).describe("Accept authenticated Reconfigure messages"),
  request_options: z.array(optionCode).default([]).describe("More options to ask for; they are handed up raw"),
  send_options: z
    .array(z.strictObject({ code: optionCode, data: hexBytes(0, 255) }))
    .default([])
    .describe("Options to send as they stand, such as a vendor class"),
  fqdn: domainName.optional().describe("The name to give the server; one without a dot is for it to complete"),
  fqdn_updates: z.enum(["server", "client", "none"]).default("server").describe("Who puts the name's AAAA in DNS"),
  preferred_prefixes: z
    .array(prefix.refine(({ length }) => length > 0, "has length 0, which prefers nothing; leave it out"))
    .default([])
    .describe("Ask for addresses in these prefixes; turns Rapid Commit off"),
  release_other_addresses: z.boolean().default(false).describe("Release addresses outside preferred_prefixes"),
  route_retry: duration({ min: 60 * SECOND, max: DAY })
    .optional()
    .describe("Ask again this soon when a Reply has no route information"),
  save_interval: duration({ max: 365 * DAY })
    .prefault("4h")
    .describe("A renewal that only extends lifetimes is saved at most this often"),
  mac: macSchema.optional().describe("With this table the client asks for a MAC address (IA_LL)"),
});

const relaySchema = z
  .strictObject({
    mesh: z.boolean().default(true).describe("Relay for the clients on mesh links"),
    lan: z.boolean().default(false).describe("Relay for the clients on LAN links"),
    servers: z
      .array(address.refine((server) => server !== "::", "is unspecified; write a server's address or a group"))
      .max(MAX_RELAY_SERVERS)
      .default([])
      .describe("Where to relay to on an uplink; by default, to the server that answers the gateway"),
    ...quadrantKeys,
  })
  .superRefine(checkQuadrants);

export const dhcpKeys = { dhcp: dhcpSchema.prefault({}), relay: relaySchema.prefault({}) };

export const dhcpLinkKeys = {
  dhcp: z
    .strictObject({
      ...askKeys,
      iaid: integer(0, 0xffff_ffff).optional().describe("By default the link's place in the configuration, from 1"),
      mac: z.boolean().optional().describe("Ask for a MAC address; by default, if there is a [dhcp.mac] table"),
    })
    .prefault({}),
  relay: z.boolean().optional().describe("Relay for this link's clients; by default as [relay] says"),
  relay_link_address: address.optional().describe("The address by which servers tell this link's subnet"),
};

export type DhcpSettings = Settings<typeof dhcpKeys, typeof dhcpLinkKeys>;
