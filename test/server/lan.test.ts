import { describe, expect, test } from "vitest";
import { parseServerConfig } from "../../host/config/server.ts";
import { lanConfig, lanLifetimeLimit } from "../../host/server/lan-config.ts";
import { addressIn, ia, testServer } from "./support.ts";

const base = parseServerConfig({ server: { lan: true } });
const lanPrefix = (prefix, preferredSeconds = 1e6, validSeconds = 1e6) => ({
  link: "eth0",
  prefix,
  preferredSeconds,
  validSeconds,
});
const upstream = (...lanPrefixes) => ({
  links: [
    { name: "wan0", role: "uplink", metric: 1, suffix: "pole.example.net" },
    { name: "eth0", role: "lan", metric: 2 },
  ],
  lanPrefixes,
  dns: { servers: [{ address: "fe80::53" }, { address: "2001:db8::53" }], search: ["example.net", "a\\010b"] },
  ntp: ["2001:db8::123"],
});

describe("the gateway's server for its LAN", () => {
  test("passes on the lease's settings, and names hosts under its suffix", () => {
    const config = lanConfig(base, upstream(lanPrefix("fd00:1::/64"), lanPrefix("2001:db8:100::/64")));
    const reply = testServer({}, { config }).ask("request", {
      iaNa: ia(),
      optionRequest: [23, 24, 39, 56],
      fqdn: { name: "pc", partial: true },
    });
    expect(reply).toMatchObject({
      iaNa: [{ addresses: [{ address: expect.stringMatching(/^2001:db8:100::/), preferred: 2700, valid: 5400 }] }],
      dnsServers: ["2001:db8::53"],
      searchList: ["pole.example.net", "example.net"],
      ntpServers: [[{ address: "2001:db8::123" }]],
      fqdn: { name: "pc.pole.example.net" },
    });
  });

  test("gives no lease that outlasts its prefix", () => {
    const status = upstream(lanPrefix("2001:db8:100::/64", 300, 500));
    const { ask } = testServer(
      {},
      { config: lanConfig(base, status), lifetimeLimit: lanLifetimeLimit(status, () => 100) },
    );
    expect(ask("request", { iaNa: ia() }).iaNa).toMatchObject([
      { t1: 100, t2: 160, addresses: [{ preferred: 200, valid: 400 }] },
    ]);
  });

  test("is silent without a prefix, and moves hosts off one that is deprecated", () => {
    const { ask, server } = testServer({}, { config: lanConfig(base, upstream(lanPrefix("2001:db8:100::/64"))) });
    const old = ask("request", { iaNa: ia(), reconfigureAccept: true });
    expect(server.reload(lanConfig(base, upstream()))).toBe(0);
    expect(ask("renew", { iaNa: old.iaNa })).toBeUndefined();
    expect(
      server.reload(lanConfig(base, upstream(lanPrefix("2001:db8:100::/64", 0), lanPrefix("2001:db8:200::/64")))),
    ).toBe(1);
    expect(ask("renew", { iaNa: old.iaNa }).iaNa[0].addresses).toMatchObject([
      { address: expect.stringMatching(/^2001:db8:200::/) },
      { address: addressIn(old), valid: 0 },
    ]);
  });
});
