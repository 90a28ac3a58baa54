/** The `[mpl]` table: domains, this node's seed id, and the parameters that hold until DHCPv6 gives others. */
import { z } from "zod";
import {
  MAX_MPL_DOMAINS,
  MplConfig,
  MplDomainConfig,
  ParameterSource,
  Section as SectionCode,
  type TrickleParameters as Timer,
} from "../generated/boundary.ts";
import { addressBytes, UNSPECIFIED } from "../net/address.ts";
import type { Section, Settings } from "./family.ts";
import { ConfigError } from "./load.ts";
import {
  ALL_MPL_FORWARDERS,
  defaultMplParameters,
  LEAST_IMIN_MS,
  mplParametersSchema,
  resolveMplParameters,
  type TrickleParameters,
} from "./mpl-parameters.ts";
import { duration, hexBytes, integer, multicastAddress, showValue } from "./values.ts";

/** In the order of the S field (RFC 7731 §6.1). */
const SEED_ID_BITS = [0, 16, 64, 128] as const;
const DEFAULT_SEED_ID_BITS = 64;
const LONGEST_INTERVAL_MS = 0xffff_ffff;
const REALM_SCOPE = 3;
const MPL_OPTION_TYPE = 0x6d;
const TWO_BYTES_OF_PADDING = [1, 0];

export function scopeOf(group: string): number {
  return (addressBytes(group)[1] ?? 0) & 0x0f;
}

export const domainAddress = multicastAddress.refine((address) => scopeOf(address) >= REALM_SCOPE, {
  error: 'does not reach beyond one link; write an address of scope 3 or more, such as "ff03::fc"',
});

const domainSchema = mplParametersSchema.extend({
  address: domainAddress,
  static: z.boolean().optional().describe("Ignore DHCPv6 for this domain; by default, as mpl.static"),
  links: z.array(z.string()).min(1).optional().describe("The names of its mesh links; by default, all"),
});

const mplSchema = mplParametersSchema
  .extend({
    static: z.boolean().default(false).describe("Ignore MPL parameters from DHCPv6, and never suspend"),
    seed_id_bits: z.literal(SEED_ID_BITS).optional().describe("0 names this seed by its address; by default, 64"),
    seed_id: hexBytes(2, 16).optional().describe("By default, the end of the first mesh link's link-local address"),
    bounds: z
      .strictObject({
        min_imin: duration({ min: LEAST_IMIN_MS, max: 3_600_000 }).prefault("10ms"),
        max_k: integer(1, 0xff).default(10),
        max_data_expirations: integer(1, 0xfffe).default(32),
      })
      .prefault({})
      .describe("Parameters from DHCPv6 are clamped to these"),
    domains: z.array(domainSchema).max(MAX_MPL_DOMAINS).prefault([]),
  })
  .superRefine(({ seed_id, seed_id_bits, domains }, context) => {
    const refuse = (path: PropertyKey[], message: string): void => context.addIssue({ code: "custom", path, message });
    if (seed_id && !SEED_ID_BITS.some((bits) => bits === 8 * seed_id.length)) {
      refuse(["seed_id"], `has ${seed_id.length} bytes; write 2, 8 or 16`);
    } else if (seed_id && seed_id_bits !== undefined && seed_id_bits !== 8 * seed_id.length) {
      refuse(["seed_id_bits"], `is ${seed_id_bits}, but seed_id has ${8 * seed_id.length} bits; leave it out`);
    }
    const addresses = domains.map(({ address }) => address);
    for (const [index, address] of addresses.entries()) {
      if (addresses.indexOf(address) < index)
        refuse(["domains", index, "address"], `is ${address} again; list it once`);
    }
    if (new Set([ALL_MPL_FORWARDERS, ...addresses]).size > MAX_MPL_DOMAINS) {
      refuse(["domains"], `names too many; there is room for ${MAX_MPL_DOMAINS - 1} beside ${ALL_MPL_FORWARDERS}`);
    }
  })
  .prefault({});

export const mplKeys = { mpl: mplSchema };

export const mplLinkKeys = {};

type MplConfiguration = Settings<typeof mplKeys, typeof mplLinkKeys>;
type DomainSettings = z.output<typeof domainSchema>;

export function encodeMpl(settings: MplConfiguration): Section[] {
  const { seed_id, seed_id_bits, bounds, domains } = settings.mpl;
  const bits = seed_id_bits ?? DEFAULT_SEED_ID_BITS;
  const general = MplConfig.encode({
    header: hopByHopHeader(seed_id ?? new Uint8Array(bits / 8)),
    hasSeedId: seed_id ? 1 : 0,
    minIminMs: bounds.min_imin,
    maxK: bounds.max_k,
    maxDataExpirations: bounds.max_data_expirations,
  });
  const first = domains.find(({ address }) => address === ALL_MPL_FORWARDERS) ?? { address: ALL_MPL_FORWARDERS };
  const ordered = [first, ...domains.filter((domain) => domain !== first)];
  // A place without an address is for a domain that DHCPv6 names. A static node leaves none.
  const free = settings.mpl.static ? [] : [{ address: UNSPECIFIED }];
  const places = Array.from({ length: MAX_MPL_DOMAINS }, (_, index) => ordered[index] ?? free).flat();
  return [
    { code: SectionCode.Mpl, body: general },
    { code: SectionCode.MplDomains, body: Buffer.concat(places.map((domain) => encodeDomain(settings, domain))) },
  ];
}

/** RFC 7731 §6.1, padded to a multiple of 8 bytes. The module fills in the next header and the sequence number. */
function hopByHopHeader(seedId: Uint8Array): Uint8Array {
  const code = SEED_ID_BITS.filter((bits) => bits < 8 * seedId.length).length;
  const option = [MPL_OPTION_TYPE, 2 + seedId.length, code << 6, 0, ...seedId];
  const options = (2 + option.length) % 8 === 0 ? option : [...option, ...TWO_BYTES_OF_PADDING];
  return Uint8Array.of(0, (2 + options.length) / 8 - 1, ...options);
}

function encodeDomain({ mpl, link }: MplConfiguration, domain: DomainSettings): Uint8Array {
  const mesh = link.filter(({ role }) => role === "mesh");
  const stranger = domain.links?.find((name) => !mesh.some((known) => known.name === name));
  if (stranger !== undefined) {
    throw new ConfigError(
      `mpl.domains: ${domain.address} lists ${showValue(stranger)}, which is not a mesh link; add it as one, or remove it`,
    );
  }
  const members = mesh.filter(({ name }) => domain.links?.includes(name) ?? true);
  const defaults = defaultMplParameters(Math.max(0, ...members.map(({ latency }) => latency)));
  const parameters = resolveMplParameters(domain, resolveMplParameters(mpl, defaults));
  return MplDomainConfig.encode({
    links: members.reduce((mask, member) => mask | (1 << link.indexOf(member)), 0),
    initial: {
      address: domain.address,
      seedLifetimeMs: parameters.seed_lifetime,
      data: encodeTimer(parameters.data),
      control: encodeTimer(parameters.control),
      proactive: Number(parameters.proactive),
      source: (domain.static ?? mpl.static) ? ParameterSource.Static : ParameterSource.Default,
    },
  });
}

function encodeTimer({ k, imin, imax_doublings, expirations }: TrickleParameters): Timer {
  return { k, iminMs: imin, imaxMs: Math.min(imin * 2 ** imax_doublings, LONGEST_INTERVAL_MS), expirations };
}
