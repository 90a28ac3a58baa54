import { expect, test } from "vitest";
import { parseFlags } from "../../host/policy/flags.ts";
import { scratchFile, sixgate } from "../support/cli.ts";

const policy = (...args) => sixgate(["policy", ...args]);

test("flags read the same in every spelling", () => {
  for (const text of ["MA", "am", "M+A", "M=1,O=0,A=1", " a1 m1 o0 ", "M, A"]) {
    expect(parseFlags(text)).toEqual({ m: true, o: false, a: true });
  }
  expect(parseFlags("None")).toEqual({ m: false, o: false, a: false });
  expect(parseFlags("no-router")).toBeNull();
  for (const text of ["", "X", "M=2", "M=1,M=0", "101", "MOAT", "M="]) {
    expect(() => parseFlags(text)).toThrow("is not a set of flags");
  }
});

test("policy prints every profile under every set of flags", () => {
  const rows = policy()
    .stdout.split("\n")
    .map((line) => line.split(/ {2,}/));
  expect(rows[0]).toEqual(["Flags", "default", "windows-7", "windows-8.1", "ubuntu-14.04", "osx-10.9", "ios-8"]);
  expect(rows[3]).toEqual(["M=0 O=1 A=0", "dhcp+info", "info", "dhcp+info", "-", "info", "info"]);
  expect(rows.findIndex(([first]) => first === "")).toBe(10);
});

test("policy prints what a change does to one profile", () => {
  expect(policy("MO", "O", "--profile", "windows-7").stdout).toMatch(/^windows-7 +- +released at once +refreshed$/m);
});

test("policy runs a configured mix of settings that no profile has", () => {
  const file = scratchFile("gateway.toml", '[autoconf]\nprofile = "ubuntu-14.04"\nflag_off = "release"\n');
  expect(JSON.parse(policy("MO", "O", "--config", file, "--json").stdout)).toMatchObject({
    profile: "configured",
    from: { m: true, o: true, a: false },
    to: { m: false, o: true, a: false },
    slaacAddress: "none",
    dhcpAddress: "released",
  });
});

test("wrong flags give one line and exit code 2", () => {
  expect(policy("MX")).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringMatching(/^sixgate: "MX" is not.*\n$/),
  });
});
