/** The `[border]` table: which multicast groups cross between the mesh and the other links. */
import { z } from "zod";
import {
  BorderGroup,
  DhcpPeer,
  MAX_BORDER_GROUPS,
  MAX_DHCP_PEERS,
  PATH_BITS_PER_ROLE,
  Role,
  Section as SectionCode,
} from "../generated/boundary.ts";
import { addressFromBigInt, isLinkLocal, isMulticast, UNSPECIFIED } from "../net/address.ts";
import type { Section, Settings } from "./family.ts";
import { domainAddress, scopeOf } from "./mpl.ts";
import { ALL_MPL_FORWARDERS } from "./mpl-parameters.ts";
import { address, integer, multicastAddress, prefix } from "./values.ts";

/** RFC 7346 §2. */
const SCOPES = { admin: 4, site: 5, organization: 8, global: 14 } as const;
/** The flags P and T (RFC 3306 §4), and R as well (RFC 3956 §3). */
const PREFIX_FLAGS = 0x3;
const RENDEZVOUS_FLAGS = 0x7;
/** ff3x::/96 (RFC 4607 §1). */
const SOURCE_SPECIFIC = /^ff3[0-9a-f]::[0-9a-f]+(:[0-9a-f]+)?$/;

const deriveSchema = z.strictObject({
  id: integer(1, 0xffff_ffff).describe("The last 32 bits of the group"),
  scope: z.enum(["admin", "site", "organization", "global"]).default("site"),
  rendezvous: integer(1, 15).optional().describe("Embeds the rendezvous point prefix::N (RFC 3956)"),
});

const groupSchema = z
  .strictObject({
    address: multicastAddress
      .refine((group) => scopeOf(group) >= SCOPES.admin, {
        error: 'has a scope that never leaves the mesh or the link; use scope 4 or more, such as "ff05::1234"',
      })
      .optional(),
    derive: deriveSchema.optional().describe("Builds the address from the delegated prefix (RFC 3306)"),
    direction: z.enum(["both", "in", "out"]).default("both").describe("Into the mesh, out of it, or both"),
    roles: z
      .array(z.enum(["uplink", "lan"]))
      .min(1)
      .default(["uplink", "lan"])
      .describe("The links on the other side"),
    source: address
      .refine((source) => source !== UNSPECIFIED && !isMulticast(source) && !isLinkLocal(source), {
        error: "is no address that a router forwards from; write the sender's global address",
      })
      .optional()
      .describe("Joins upstream for this sender only"),
    domain: domainAddress.prefault(ALL_MPL_FORWARDERS).describe("The MPL domain that carries it"),
  })
  .superRefine((group, context) => {
    const refuse = (key: string, message: string): void => context.addIssue({ code: "custom", path: [key], message });
    if (!group.address && !group.derive) refuse("address", "is missing; write a group, or a derive table");
    if (group.address && group.derive) refuse("derive", "stands beside address; keep one of the two");
    const joinsUpstream = group.direction !== "out" && group.roles.includes("uplink");
    if (joinsUpstream && !group.source && SOURCE_SPECIFIC.test(group.address ?? "")) {
      refuse("source", `is missing; ${group.address} is source-specific, so name its sender`);
    }
  });

type Group = z.output<typeof groupSchema>;

export const borderKeys = {
  border: z
    .strictObject({
      groups: z.array(groupSchema).max(MAX_BORDER_GROUPS).prefault([]),
      dhcp_peers: z
        .array(prefix)
        .max(MAX_DHCP_PEERS)
        .prefault([])
        .describe("Relays and servers whose DHCPv6 may enter the mesh"),
    })
    .superRefine(
      ({ groups }, context) => {
        const addresses = groups.map((group) => group.address ?? `derived ${addressOf(group)}`);
        for (const [index, group] of addresses.entries()) {
          if (addresses.indexOf(group) === index) continue;
          context.addIssue({ code: "custom", path: ["groups", index], message: "repeats a group; list each once" });
        }
      },
      { when: ({ issues }) => issues.length === 0 },
    )
    .prefault({}),
};

export const borderLinkKeys = {};

export function encodeBorder({ border }: Settings<typeof borderKeys, typeof borderLinkKeys>): Section[] {
  const groups = border.groups.map((group) =>
    BorderGroup.encode({
      address: addressOf(group),
      source: group.source,
      domain: group.domain,
      paths: pathsOf(group),
      isDerived: group.derive ? 1 : 0,
    }),
  );
  const peers = border.dhcp_peers.map((peer) => DhcpPeer.encode({ address: peer.address, prefixLength: peer.length }));
  return [
    { code: SectionCode.BorderGroups, body: Buffer.concat(groups) },
    { code: SectionCode.DhcpPeers, body: Buffer.concat(peers) },
  ].filter(({ body }) => body.length > 0);
}

/** Of a derived group, all but the prefix and its length. */
function addressOf({ address, derive }: Group): string {
  if (!derive) return address ?? UNSPECIFIED;
  const flags = derive.rendezvous ? RENDEZVOUS_FLAGS : PREFIX_FLAGS;
  const head = 0xff0000 | (flags << 12) | (SCOPES[derive.scope] << 8) | (derive.rendezvous ?? 0);
  return addressFromBigInt((BigInt(head) << 104n) | BigInt(derive.id));
}

/** "In" runs from the uplink through the LANs to the mesh, and "out" the other way. */
function pathsOf({ direction, roles }: Group): number {
  const chain = [
    ...(roles.includes("uplink") ? [Role.Uplink] : []),
    ...(roles.includes("lan") ? [Role.Lan] : []),
    Role.Mesh,
  ];
  const bit = (from: Role, to: Role): number => 1 << (from * PATH_BITS_PER_ROLE + to);
  let paths = roles.includes("lan") ? bit(Role.Lan, Role.Lan) : 0;
  for (const [index, outer] of chain.entries()) {
    for (const inner of chain.slice(index + 1)) {
      if (direction !== "out") paths |= bit(outer, inner);
      if (direction !== "in") paths |= bit(inner, outer);
    }
  }
  return paths;
}
