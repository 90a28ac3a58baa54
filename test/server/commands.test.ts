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
