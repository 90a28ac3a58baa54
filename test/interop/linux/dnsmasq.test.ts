import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { MESSAGE_TYPES } from "../../../host/wire/index.ts";
import { startCapture, startDnsmasq, startGateway, until } from "../support/index.ts";
import { test } from "../support/test.ts";
import { GATEWAY_MAC, provider } from "./site.ts";

const OPTIONS = ["dhcp-option=option6:dns-server,[2001:db8:1::53]", "dhcp-option=option6:domain-search,example.org"];
const SETTINGS = "nameserver 2001:db8:1::53\nsearch example.org\n";

test.concurrent("gets an address and DNS from dnsmasq, and gives the DNS file back when it stops", async ({ lab }) => {
  const home = lab.namespace("gateway");
  const isp = provider(lab, home);
  await startDnsmasq(isp.namespace, "eth0", ["dhcp-range=2001:db8:1::100,2001:db8:1::100,1h", ...OPTIONS]);
  const capture = await startCapture(isp.namespace, "eth0");
  const file = home.file("resolv.conf", "nameserver 2001:db8::99\n");
  const gateway = await startGateway(home, ["--uplink", "wan0"], { config: `linux.dns_file = "${file}"` });

  await until("the address", () => home.addresses("wan0").some(({ local }) => local === isp.address));
  await until("the DNS settings", () => readFileSync(file, "utf8").endsWith(SETTINGS));
  expect(await capture.complaints(GATEWAY_MAC)).toEqual([]);
  await gateway.stop();
  expect(readFileSync(file, "utf8")).toBe("nameserver 2001:db8::99\n");
});

test.concurrent("runs stateless against dnsmasq", async ({ lab }) => {
  const home = lab.namespace("gateway");
  const isp = provider(lab, home);
  await startDnsmasq(isp.namespace, "eth0", ["dhcp-range=2001:db8:1::,static", ...OPTIONS]);
  const capture = await startCapture(isp.namespace, "eth0");
  const gateway = await startGateway(home, ["--uplink", "wan0"], { config: 'dhcp.mode = "stateless"' });

  await gateway.waitFor({ event: "client", state: "informed" });
  await expect
    .poll(() => readFileSync(`${gateway.stateDirectory}/resolv.conf`, "utf8"), { timeout: 30_000 })
    .toContain(SETTINGS);
  expect(home.addresses("wan0")).toEqual([]);
  expect(await capture.dhcpSteps()).toEqual([MESSAGE_TYPES["information-request"], MESSAGE_TYPES.reply]);
  expect(await capture.complaints(GATEWAY_MAC)).toEqual([]);
});
