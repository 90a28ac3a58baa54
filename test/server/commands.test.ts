import { expect, test } from "vitest";
import { scratchFolder, sixgate } from "../support/cli.ts";

test("serve with nothing to serve is wrong use", () => {
  expect(sixgate(["serve"])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^sixgate: there is nothing to serve; .*\n$/),
  });
});

test("leases without a running server fails with one line", () => {
  expect(sixgate(["leases", "--state-dir", scratchFolder()])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^sixgate: no server runs .*\n$/),
  });
});

test("kea-config prints only JSON, and the losses apart", () => {
  const { status, stdout, stderr } = sixgate(["kea-config", "--interface", "eth0", "--prefix", "2001:db8::/64"]);
  expect([status, JSON.parse(stdout).Dhcp6["shared-networks"][0].subnet6[0].subnet]).toEqual([0, "2001:db8::/64"]);
  expect(stderr).toContain('Kea has no "self"');
});

test.each([
  [["serve", "--interface", "a", "--interface", "b"], "--interface is given twice"],
  [["kea-config", "--interface", "a", "--prefix", "::/0"], "overlaps ::/8; write a global or unique local prefix"],
  [["kea-config", "--interface", "a", "--prefix", "2001:db8::/128"], "leaves no address to lease"],
  [["kea-config", "a.toml", "--config", "b.toml"], "give one file"],
])("%j is wrong use, told in one line", (args, message) => {
  const { status, stderr } = sixgate(args);
  expect([status, stderr.trimEnd().split("\n")]).toEqual([2, [expect.stringContaining(message)]]);
});
