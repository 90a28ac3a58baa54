/** The output of `sixgate policy`: lines of a table, or of JSON. */
import type { FlagPolicy } from "../config/autoconf-profiles.ts";
import { type Advertised, formatFlags } from "./flags.ts";
import type { Holdings } from "./lab.ts";
import { type AddressFate, type InformationFate, observeChange, observeStart } from "./observe.ts";

export type NamedPolicies = readonly (readonly [name: string, policy: FlagPolicy])[];

const WORDS: Readonly<Record<AddressFate | InformationFate, string>> = {
  none: "-",
  acquired: "acquired at once",
  "acquired-after-slaac": "only once SLAAC expires",
  kept: "kept and renewed",
  expires: "kept until it expires",
  released: "released at once",
  refreshed: "refreshed",
  unchanged: "unchanged",
  dropped: "dropped",
};

export function reportStarts(policies: NamedPolicies, cases: readonly Advertised[], json: boolean): string[] {
  if (json) {
    return cases.flatMap((flags) =>
      policies.map(([profile, policy]) => JSON.stringify({ profile, flags, ...observeStart(policy, flags) })),
    );
  }
  const rows = cases.map((flags) => [
    formatFlags(flags),
    ...policies.map(([, policy]) => describeHoldings(observeStart(policy, flags))),
  ]);
  return [
    ...table([["Flags", ...policies.map(([name]) => name)], ...rows]),
    "",
    "slaac: a SLAAC address. dhcp: a DHCPv6 address. info: other information from DHCPv6.",
  ];
}

export function reportChange(policies: NamedPolicies, from: Advertised, to: Advertised, json: boolean): string[] {
  const results = policies.map(([profile, policy]) => ({ profile, from, to, ...observeChange(policy, from, to) }));
  if (json) return results.map((result) => JSON.stringify(result));
  const rows = results.map(({ profile, slaacAddress, dhcpAddress, information }) => [
    profile,
    ...[slaacAddress, dhcpAddress, information].map((fate) => WORDS[fate]),
  ]);
  return [
    `From ${formatFlags(from)} to ${formatFlags(to)}`,
    "",
    ...table([["Profile", "SLAAC address", "DHCPv6 address", "Other information"], ...rows]),
  ];
}

function describeHoldings({ slaacAddress, dhcpAddress, information }: Holdings): string {
  return [slaacAddress && "slaac", dhcpAddress && "dhcp", information && "info"].filter(Boolean).join("+") || "-";
}

function table(rows: readonly (readonly string[])[]): string[] {
  const widthOf = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widthOf(column)))
      .join("  ")
      .trimEnd(),
  );
}
