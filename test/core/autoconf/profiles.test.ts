// The cells of draft-ietf-v6ops-dhcpv6-slaac-problem-02, §3.1 and appendix A, against the running module.
import { expect, test } from "vitest";
import { PROFILES } from "../../../host/config/autoconf-profiles.ts";
import { parseFlags } from "../../../host/policy/flags.ts";
import { observeChange, observeStart } from "../../../host/policy/observe.ts";

const WINDOWS_7 = ["windows-7"];
const WINDOWS_8 = ["windows-8.1"];
const UBUNTU = ["ubuntu-14.04"];
const APPLE = ["osx-10.9", "ios-8"];
const UNIX = [...UBUNTU, ...APPLE];
const ALL = [...WINDOWS_7, ...WINDOWS_8, ...UNIX];
const ALL_BUT_WINDOWS_8 = [...WINDOWS_7, ...UNIX];

function expectStart(systems, flags, holdings) {
  const expected = {
    slaacAddress: holdings.includes("slaac"),
    dhcpAddress: holdings.includes("dhcp"),
    information: holdings.includes("info"),
  };
  for (const system of systems) {
    expect(observeStart(PROFILES[system], parseFlags(flags)), `${system} with ${flags}`).toEqual(expected);
  }
}

/** As in the draft, an x stands for both 0 and 1. It has the same value before and after. */
function expectChange(systems, change, expected) {
  const [, free] = /([MOA])x/.exec(change) ?? [];
  if (free) {
    for (const value of "01") expectChange(systems, change.replaceAll(`${free}x`, free + value), expected);
    return;
  }
  const [from, to] = change.split(" -> ").map(parseFlags);
  for (const system of systems) {
    expect(observeChange(PROFILES[system], from, to), `${system} on ${change}`).toMatchObject(expected);
  }
}

test("every profile starts as its system does under each of the eight sets of flags", () => {
  expectStart(WINDOWS_8, "A0 M0 O0", "dhcp info");
  expectStart(ALL_BUT_WINDOWS_8, "A0 M0 O0", "nothing");
  expectStart(WINDOWS_8, "A0 M0 O1", "dhcp info");
  expectStart([...WINDOWS_7, ...APPLE], "A0 M0 O1", "info");
  expectStart(UBUNTU, "A0 M0 O1", "nothing");
  expectStart(ALL, "A0 M1 O0", "dhcp info");
  expectStart(ALL, "A0 M1 O1", "dhcp info");
  expectStart(WINDOWS_8, "A1 M0 O0", "slaac dhcp info");
  expectStart(ALL_BUT_WINDOWS_8, "A1 M0 O0", "slaac");
  expectStart(WINDOWS_8, "A1 M0 O1", "slaac dhcp info");
  expectStart(ALL_BUT_WINDOWS_8, "A1 M0 O1", "slaac info");
  expectStart(ALL, "A1 M1 O0", "slaac dhcp info");
  expectStart(ALL, "A1 M1 O1", "slaac dhcp info");
});

test("with no router some profiles use DHCPv6 and others do not", () => {
  expectStart(["default", ...WINDOWS_8], "no-router", "dhcp info");
  expectStart(ALL_BUT_WINDOWS_8, "no-router", "nothing");
});

test("when A turns off every profile keeps its SLAAC address until it expires", () => {
  expectChange(["default", ...ALL], "Mx Ox A1 -> Mx Ox A0", { slaacAddress: "expires" });
});

test("when M turns on beside SLAAC, Windows 7 leases at once and the others only after SLAAC", () => {
  expectChange(WINDOWS_7, "M0 Ox A1 -> M1 Ox A1", { dhcpAddress: "acquired" });
  expectChange(UNIX, "M0 Ox A1 -> M1 Ox A1", { dhcpAddress: "acquired-after-slaac" });
});

test("when M turns off Windows 7 releases its lease and the others hold it to its end", () => {
  expectChange(WINDOWS_7, "M1 Ox Ax -> M0 Ox Ax", { dhcpAddress: "released" });
  expectChange(["default", ...UNIX], "M1 Ox Ax -> M0 Ox Ax", { dhcpAddress: "expires" });
  // It acquires an address whatever M says, so at the end of one lease it has the next.
  expectChange(WINDOWS_8, "M1 Ox Ax -> M0 Ox Ax", { dhcpAddress: "kept" });
});

test("when A turns on beside DHCPv6 every profile forms a SLAAC address", () => {
  expectChange(["default", ...ALL], "M1 Ox A0 -> M1 Ox A1", { slaacAddress: "acquired", dhcpAddress: "kept" });
});

test("when M turns on beside O, Windows 7 leases and refreshes and the others do nothing", () => {
  expectChange(WINDOWS_7, "M0 O1 Ax -> M1 O1 Ax", { dhcpAddress: "acquired", information: "refreshed" });
  expectChange(UNIX, "M0 O1 A1 -> M1 O1 A1", { dhcpAddress: "acquired-after-slaac", information: "unchanged" });
  expectChange(APPLE, "M0 O1 A0 -> M1 O1 A0", { dhcpAddress: "none", information: "unchanged" });
  expectChange(UBUNTU, "M0 O1 A0 -> M1 O1 A0", { dhcpAddress: "none", information: "none" });
});

test("when M turns off beside O, Windows 7 releases and refreshes and the others do nothing", () => {
  expectChange(WINDOWS_7, "M1 O1 Ax -> M0 O1 Ax", { dhcpAddress: "released", information: "refreshed" });
  expectChange(UNIX, "M1 O1 Ax -> M0 O1 Ax", { dhcpAddress: "expires", information: "unchanged" });
  expectChange(WINDOWS_8, "M1 O1 Ax -> M0 O1 Ax", { dhcpAddress: "kept", information: "unchanged" });
});

test("by default DHCPv6 runs under every set of flags, and A alone decides on SLAAC", () => {
  for (const flags of ["M0 O0", "M0 O1", "M1 O0", "M1 O1"]) {
    expectStart(["default"], `A0 ${flags}`, "dhcp info");
    expectStart(["default"], `A1 ${flags}`, "slaac dhcp info");
  }
});

test("without-router starts DHCPv6 when no router answers, and only then", () => {
  const policy = { ...PROFILES.default, dhcp_start: "without-router" };
  expect(observeStart(policy, null)).toMatchObject({ dhcpAddress: true });
  expect(observeStart(policy, parseFlags("A"))).toMatchObject({ dhcpAddress: false });
});
