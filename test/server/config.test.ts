import { describe, expect, test } from "vitest";
import { loadConfig, parseConfig } from "../../host/config/schema.ts";
import { withServerFlags } from "../../host/config/server-flags.ts";
import { leaseTimes, recordTtl } from "../../host/config/server-times.ts";
import { formatPrefix } from "../../host/net/address.ts";
import { toKeaConfig } from "../../host/server/kea/config.ts";

const LINK = '[[server.links]]\ninterface = "eth0"\nprefixes = ["2001:db8:1::/64"]\n';
const RESERVATION = '[[server.reservations]]\nduid = "000300010200000000aa"\n';

describe("the server's configuration", () => {
  test("refuses what the RFCs forbid a server to give", () => {
    const raw = (data) => `[[server.options.raw]]\ncode = 17\ndata = "${data}"\n`;
    expect(() => parseConfig(raw("00000009") + raw("0000000a"))).not.toThrow();
    expect(() => parseConfig(raw("00000009") + raw("0000000900010000"))).toThrow(
      "a second option 17 for one enterprise",
    );
    expect(() => parseConfig(raw("0009"))).toThrow("data is not a valid option 17");
    expect(() => parseConfig(`${LINK}${RESERVATION}address = "2001:db8:1::"`)).toThrow("identifier no host may have");
    expect(() => parseConfig('[[server.mac_pools]]\nrange = "02:ff:ff:ff:ff:ff-06:00:00:00:00:00"')).toThrow(
      "the same first byte",
    );
    expect(() => parseConfig('server.options.information_refresh_time = "9min"')).toThrow("the least allowed is 10min");
  });

  test("keeps DNS records for ten minutes, or a third of a short lease, or as long as it is told", () => {
    const ttlOf = (text) => recordTtl(parseConfig(text).server);
    const told = '[server.dns_update]\nserver = "::1"\nkey_name = "a"\nsecret = "AAAA"\nttl = "1h"';
    expect([ttlOf(LINK), ttlOf(`${LINK}valid_lifetime = "3min"`), ttlOf(LINK + told)]).toEqual([600, 60, 3600]);
  });

  test.each([
    [
      '[server]\npreferred_prefix = "maybe"',
      '2: server.preferred_prefix is "maybe"; the allowed values are "honour", "ignore", "refuse"',
    ],
    ["[server]\nrapid_comit = true", "2: server.rapid_comit is not a known key; did you mean rapid_commit?"],
    [
      '[server]\nvalid_lifetime = "1h"\npreferred_lifetime = "2h"',
      "3: server.preferred_lifetime is above valid_lifetime; the most allowed is 1h",
    ],
    ['[server]\nrenew_time = "2h"\nrebind_time = "1h"', "2: server.renew_time is above rebind_time"],
    [
      `${LINK}address_pools = ["2001:db8:2::/112"]`,
      "4: server.links[1].address_pools[1] is outside the link's prefixes (2001:db8:1::/64)",
    ],
    [`${LINK}address_pools = ["2001:db8:1::9-2001:db8:1::1"]`, "which ends before it starts"],
    [
      `${LINK}address_pools = ["2001:db8:1::/112"]\ntemporary_pools = ["2001:db8:1::100/120"]`,
      "5: server.links[1].temporary_pools[1] overlaps server.links[1].address_pools[1]",
    ],
    [`${LINK}prefix_pools = [{ prefix = "2001:db8::/32", length = 56 }]`, "overlaps server.links[1].prefix_pools[1]"],
    [`${LINK}prefix_pools = [{ prefix = "2001:db8:100::/56", length = 48 }]`, "length is 48; the least allowed is 56"],
    [`${LINK}${LINK}`, "5: server.links[2].interface is eth0, which server.links[1].interface has too"],
    ["[[server.links]]", "1: server.links[1] can match no client"],
    [
      `${LINK}${RESERVATION}address = "2001:db8:9::1"`,
      "6: server.reservations[1].address is 2001:db8:9::1, which is in no link's prefixes",
    ],
    [`${RESERVATION}${RESERVATION}`, "4: server.reservations[2].duid is 000300010200000000aa, which"],
    ['[[server.reservations]]\nname = "a"', "must name its client by either duid or mac"],
    ['[[server.mac_pools]]\nrange = "00:00:00:00:00:01-00:00:00:00:00:09"', "ending in 2, 6, a or e"],
    [
      '[[server.options.default_routers]]\naddress = "fe80::1"\nlifetime = "3h"',
      "3: server.options.default_routers[1].lifetime is 3h; the most allowed is 2h30min",
    ],
    [
      '[[server.options.routes]]\nprefix = "::/0"\nmetric = 0',
      "3: server.options.routes[1].metric is 0; the least allowed is 1",
    ],
    ["[[server.options.mpl]]\n[[server.options.mpl]]", "2: server.options.mpl[2] is a second set for all domains"],
    [
      "[[server.options.mpl]]\ndata.imax_doublings = 0",
      "2: server.options.mpl[1].data.imax_doublings is 0, which option 104 reserves",
    ],
    ['[[server.options.raw]]\ncode = 3\ndata = "00"', "an option that the server builds itself"],
    [
      '[[server.options.routes]]\nprefix = "::/0"\n'.repeat(2000),
      "server.options take more than the 900 bytes that fit a Reply",
    ],
    [
      '[server.dns_update]\nserver = "::1"\nkey_name = "k"\nsecret = "hunter 2"',
      "4: server.dns_update.secret is not base64; write the secret as the name server has it",
    ],
  ])("names the line, the key and the cure (%#)", (toml, message) => {
    expect(() => parseConfig(toml, "server.toml")).toThrow(message);
  });

  test("fills in the times that are not given, in order", () => {
    expect(leaseTimes({ valid_lifetime: 100 })).toEqual({ valid: 100, preferred: 50, t1: 25, t2: 40 });
    expect(leaseTimes({ preferred_lifetime: 86_400 })).toEqual({
      valid: 172_800,
      preferred: 86_400,
      t1: 43_200,
      t2: 69_120,
    });
    expect(leaseTimes({ valid_lifetime: 100, renew_time: 70 })).toEqual({ valid: 100, preferred: 70, t1: 70, t2: 70 });
  });

  test("lays a --prefix out as one /64 on the link and all else to delegate", () => {
    const layout = (prefix) => {
      const [link] = withServerFlags(loadConfig().server, { interface: "eth0", prefix }).links;
      return [
        ...link.prefixes.map(formatPrefix),
        ...link.prefix_pools.map((pool) => `${formatPrefix(pool.prefix)} by ${pool.length}`),
      ];
    };
    expect(layout("2001:db8::/64")).toEqual(["2001:db8::/64"]);
    expect(layout("2001:db8::/62")).toEqual(["2001:db8::/64", "2001:db8:0:1::/64 by 64", "2001:db8:0:2::/63 by 64"]);
    expect(layout("2001:db8::/56")[1]).toBe("2001:db8:0:10::/60 by 60");
    expect(layout("2001:db8::/48").slice(1, 3)).toEqual(["2001:db8:0:100::/56 by 56", "2001:db8:0:200::/55 by 56"]);
    expect(() => layout("2001:db8::1/64")).toThrow('--prefix: is "2001:db8::1/64", which has bits set past its length');
    expect(() => layout("ff00::/64")).toThrow("overlaps ff00::/8");
  });
});

describe("kea-config", () => {
  test("names each thing that Kea cannot do", () => {
    const { losses } = toKeaConfig(loadConfig("examples/server.toml"));
    expect(losses.map((loss) => loss.split(":")[0])).toEqual([
      "server.reconfigure",
      "server.preferred_prefix",
      "server.mac_pools",
      "server.options.domain_suffix",
      "server.relay_interfaces",
      "server.links[1].temporary_pools",
      "server.reservations[1].options.domain_suffix",
    ]);
  });

  test("keeps the wildcard when it must choose among MPL sets", () => {
    const { config, losses } = toKeaConfig(
      parseConfig('[[server.options.mpl]]\ndomain = "ff04::1"\n[[server.options.mpl]]'),
    );
    expect(config.Dhcp6["option-data"]).toEqual([
      { code: 104, "csv-format": false, data: expect.stringMatching(/^.{32}$/) },
    ]);
    expect(losses).toContain("server.options.mpl: Kea sends an option once; only the set for all domains is kept");
  });
});
