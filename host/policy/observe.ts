/** What a policy does, found by running the module and watching it. */
import type { FlagPolicy } from "../config/autoconf-profiles.ts";
import type { Advertised } from "./flags.ts";
import { FlagLab, type Holdings } from "./lab.ts";

export type AddressFate = "none" | "acquired" | "acquired-after-slaac" | "kept" | "expires" | "released";
export type InformationFate = "none" | "acquired" | "refreshed" | "unchanged" | "dropped";

export interface Reaction {
  readonly slaacAddress: AddressFate;
  readonly dhcpAddress: AddressFate;
  /** Right after the change. */
  readonly information: InformationFate;
}

/** What a node has soon after it joins the link. */
export function observeStart(policy: FlagPolicy, flags: Advertised): Holdings {
  return new FlagLab(policy, flags).settle();
}

/** What a configured node does when the router's flags change. */
export function observeChange(policy: FlagPolicy, from: Advertised, to: Advertised): Reaction {
  const lab = new FlagLab(policy, from);
  const before = lab.settle();
  const repliesBefore = lab.replies;
  lab.advertise(to);
  const soon = lab.settle();
  const information = informationFate(before.information, soon.information, lab.replies > repliesBefore);
  const later = lab.outlastLifetimes();
  const slaacAddress = addressFate(before.slaacAddress, soon.slaacAddress, later.slaacAddress);

  // A node that has passed over M may yet heed it, if its SLAAC address is left to expire.
  let hasLeaseInTheEnd = later.dhcpAddress;
  if (to && later.slaacAddress && !soon.dhcpAddress) {
    lab.advertise({ ...to, a: false });
    hasLeaseInTheEnd = lab.outlastLifetimes().dhcpAddress;
  }
  return {
    slaacAddress,
    dhcpAddress: addressFate(before.dhcpAddress, soon.dhcpAddress, hasLeaseInTheEnd),
    information,
  };
}

function addressFate(before: boolean, soon: boolean, later: boolean): AddressFate {
  if (before && !soon) return "released";
  if (before) return later ? "kept" : "expires";
  if (soon) return "acquired";
  return later ? "acquired-after-slaac" : "none";
}

function informationFate(before: boolean, soon: boolean, gotReply: boolean): InformationFate {
  if (!soon) return before ? "dropped" : "none";
  if (!before) return "acquired";
  return gotReply ? "refreshed" : "unchanged";
}
