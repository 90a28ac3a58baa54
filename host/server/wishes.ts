/** The four kinds of IA in one shape, from the client's message and back into the answer. */
import { UNSPECIFIED } from "../net/address.ts";
import { parseMac } from "../net/mac.ts";
import {
  HARDWARE_ETHERNET,
  HARDWARE_IEEE_802,
  type IaLl,
  type IaTa,
  type Message,
  type MessageOptions,
  type PreferredPrefixes,
  QUADRANTS,
  type Quadrant,
  type QuadrantPreference,
  type Status,
} from "../wire/index.ts";
import { toPrefix } from "./resource.ts";
import type { LeaseKind, Resource } from "./types.ts";

const NO_MAC = "00:00:00:00:00:00";

/** What a client asks for in one IA. */
export interface Wish {
  readonly kind: LeaseKind;
  readonly iaid: number;
  /** The leases that it names, which it has or would like. */
  readonly hints: readonly Resource[];
  readonly lengthHint?: number;
  /** The parts of its prefixes that it takes to be excluded. */
  readonly exclusions?: readonly string[];
  readonly preferredPrefixes?: readonly string[];
  /** Best first. */
  readonly quadrants?: readonly Quadrant[];
  readonly blockSize?: number;
  readonly hardwareType?: number;
  /** It wants link-layer addresses other than 48-bit MACs. */
  readonly isImpossible?: boolean;
}

export interface TimedResource extends Resource {
  readonly preferred: number;
  readonly valid: number;
  readonly excluded?: string;
}

/** What the server says in one IA. */
export interface Verdict {
  readonly wish: Wish;
  readonly granted?: TimedResource;
  /** Leases that the client must stop using. */
  readonly revoked?: readonly Resource[];
  readonly status?: Status;
  readonly preferredPrefixes?: PreferredPrefixes;
}

/** RFC 8948 §4.1: a quadrant's first entry counts, and the order on the wire means nothing. */
function rank(preferences: readonly QuadrantPreference[]): Quadrant[] {
  return QUADRANTS.flatMap((name, id) => {
    const entry = preferences.find(({ quadrant }) => quadrant === id);
    return entry ? { name, preference: entry.preference } : [];
  })
    .sort((a, b) => b.preference - a.preference)
    .map(({ name }) => name);
}

function addressWish(kind: LeaseKind, ia: IaTa, message: Message): Wish {
  const addresses = (ia.addresses ?? []).filter(({ address }) => address !== UNSPECIFIED);
  // The option may stand only in a Request (the draft's §7).
  const preferred = message.type === "request" ? ia.preferredPrefixes?.prefixes : undefined;
  return {
    kind,
    iaid: ia.iaid,
    hints: addresses.map(({ address }) => ({ kind, value: address })),
    preferredPrefixes: preferred?.length ? preferred : undefined,
  };
}

function macWish(ia: IaLl, preferences: readonly QuadrantPreference[] | undefined): Wish {
  const all = ia.blocks ?? [];
  const blocks = all.filter(
    ({ hardwareType, address }) => [HARDWARE_ETHERNET, HARDWARE_IEEE_802].includes(hardwareType) && parseMac(address),
  );
  return {
    kind: "mac",
    iaid: ia.iaid,
    hints: blocks
      .filter(({ address }) => address !== NO_MAC)
      .map(({ address, extraAddresses }) => ({ kind: "mac", value: address, count: extraAddresses + 1 })),
    quadrants: preferences?.length ? rank(preferences) : undefined,
    blockSize: (blocks[0]?.extraAddresses ?? 0) + 1,
    hardwareType: blocks[0]?.hardwareType,
    isImpossible: all.length > 0 && blocks.length === 0,
  };
}

export function wishesOf(
  message: Message,
  relayQuadrants: readonly QuadrantPreference[] | undefined,
  winner: "client" | "relay",
): Wish[] {
  return [
    ...(message.iaNa ?? []).map((ia) => addressWish("address", ia, message)),
    ...(message.iaTa ?? []).map((ia) => addressWish("temporary", ia, message)),
    ...(message.iaPd ?? []).map(({ iaid, prefixes = [] }): Wish => {
      const parsed = prefixes.map(({ prefix }) => ({ value: prefix, ...toPrefix(prefix) }));
      const named = parsed.filter(({ address }) => address !== UNSPECIFIED);
      const lengthOnly = parsed.find(({ address, length }) => address === UNSPECIFIED && length > 0);
      const hints = named.map(({ value }): Resource => ({ kind: "prefix", value }));
      const exclusions = prefixes.flatMap(({ excluded }) => excluded ?? []);
      return { kind: "prefix", iaid, hints, exclusions, lengthHint: (lengthOnly ?? named[0])?.length };
    }),
    ...(message.iaLl ?? []).map((ia) =>
      macWish(ia, winner === "client" ? (ia.quadrants ?? relayQuadrants) : (relayQuadrants ?? ia.quadrants)),
    ),
  ];
}

/** T1 and T2 are the same in every IA of a message (RFC 8415 §18.3.2). */
export function toIaOptions(
  verdicts: readonly Verdict[],
  { t1, t2 }: { t1: number; t2: number },
  domainSuffix?: string,
): MessageOptions {
  const options: Required<Pick<MessageOptions, "iaNa" | "iaTa" | "iaPd" | "iaLl">> = {
    iaNa: [],
    iaTa: [],
    iaPd: [],
    iaLl: [],
  };
  for (const { wish, granted, revoked = [], status, preferredPrefixes } of verdicts) {
    const { kind, iaid, hardwareType = HARDWARE_ETHERNET } = wish;
    const ended = revoked.map((resource): TimedResource => ({ ...resource, preferred: 0, valid: 0 }));
    const leases = granted ? [granted, ...ended] : ended;
    if (kind === "prefix") {
      const prefixes = leases.map(({ value, preferred, valid, excluded }) => ({
        prefix: value,
        preferred,
        valid,
        excluded,
      }));
      options.iaPd.push({ iaid, t1, t2, prefixes, domainSuffix: granted && domainSuffix, status });
    } else if (kind === "mac") {
      const blocks = leases.map(({ value, count = 1, valid }) => ({
        hardwareType,
        address: value,
        extraAddresses: count - 1,
        valid,
      }));
      options.iaLl.push({ iaid, t1, t2, blocks, status });
    } else {
      const addresses = leases.map(({ value, preferred, valid }) => ({ address: value, preferred, valid }));
      if (kind === "address") options.iaNa.push({ iaid, t1, t2, addresses, preferredPrefixes, status });
      else options.iaTa.push({ iaid, addresses, preferredPrefixes, status });
    }
  }
  return options;
}
