import { expect, test } from "vitest";
import { sixgate } from "../support/cli.ts";

test("the demo shows the gateway's configuration and who received what", () => {
  const { status, stdout, stderr } = sixgate(["demo"]);
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  expect(stdout).toMatch(/DHCPv6 messages \(solicit, .*reply\)/);
  expect(stdout).toMatch(/prefix +2001:db8:1\S+\/56\n +default route +via fe80::/);
  expect(stdout.match(/^ {2}node \d+ .*lights/gm)).toHaveLength(12);
  expect(stdout).toMatch(/of 36 deliveries, 0 duplicates/);
});

test("wrong use exits with 2, and help with 0", () => {
  expect(sixgate(["demo", "--loud"])).toMatchObject({ status: 2, stderr: expect.stringContaining("--loud") });
  expect(sixgate(["--help"])).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/check[\s\S]*decode[\s\S]*run/),
  });
});
