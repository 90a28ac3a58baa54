import { keaBinaryOptions, startKea, until } from "../support/index.ts";

export const GATEWAY_MAC = "02:00:00:00:00:01";

/** Proactive, 20 ms units, seeds kept 120 s; data k 1, 1 s, 1 doubling, 3 times; control k 1, 1 s, 6 doublings, 10 times. */
const MPL_PARAMETERS = "80 14 1770 01 0032 01 0003 01 0032 06 000a";

/** One provider on one cable: its router and DHCPv6 server, with a host "beyond" it. It sends no advertisement. */
export function provider(lab, gateway, { device = "wan0", number = 1, connect } = {}) {
  const namespace = lab.namespace(`provider${number}`);
  const net = `2001:db8:${number}`;
  const mac = `02:00:00:00:0${number}:fe`;
  const plugIn = () => {
    if (connect) connect(namespace);
    else lab.connect([namespace, "eth0", mac], [gateway, device, `02:00:00:00:00:0${number}`]);
    namespace.addAddress("eth0", `${net}::1/64`);
  };
  namespace.sysctl("net.ipv6.conf.all.forwarding", 1);
  namespace.addAddress("lo", "2001:db8:ffff::1/128");
  plugIn();
  const site = {
    namespace,
    mac,
    plugIn,
    router: `fe80::ff:fe00:${number}fe`,
    /** The same in hexadecimal, for options that are written out by hand. */
    routerHex: `fe80 0000 0000 0000 0000 00ff fe00 0${number}fe`,
    beyond: "2001:db8:ffff::1",
    address: `${net}::100`,
    prefix: `${net}:100::/56`,
    dns: `${net}::53`,

    startKea({ rapidCommit = true, renew = 1000, rebind = 2000, valid = 4000, options = {} } = {}) {
      const routerList = `${site.routerHex} 0708 06 ${mac.replaceAll(":", "")}`;
      const hex = Object.entries({ 104: MPL_PARAMETERS, 65001: routerList, ...options });
      const binary = keaBinaryOptions(Object.fromEntries(hex.map(([code, text]) => [code, text.replaceAll(" ", "")])));
      return startKea(namespace, ["eth0"], {
        // Kea cannot make up a DUID on a link without a MAC.
        ...(connect && { "server-id": { type: "EN", "enterprise-id": 32473, identifier: "01" } }),
        "renew-timer": renew,
        "rebind-timer": rebind,
        "preferred-lifetime": valid - 10,
        "valid-lifetime": valid,
        "option-def": binary["option-def"],
        "option-data": [
          ...binary["option-data"],
          { name: "dns-servers", data: site.dns },
          { name: "domain-search", data: "example.net" },
        ],
        subnet6: [
          {
            id: 1,
            subnet: `${net}::/64`,
            interface: "eth0",
            "rapid-commit": rapidCommit,
            pools: [{ pool: `${site.address}-${net}::1ff` }],
            "pd-pools": [{ prefix: `${net}:100::`, "prefix-len": 56, "delegated-len": 56 }],
          },
        ],
      });
    },

    /** Until the gateway's kernel has the leased address, the prefix's route and the default route. */
    installed: () =>
      until(
        `the lease of ${net} in the kernel`,
        () =>
          gateway.addresses(device).some(({ local }) => local === site.address) &&
          gateway.routes(site.prefix).length > 0 &&
          gateway.routes(`default dev ${device}`).length > 0,
      ),
  };
  return site;
}

/** Everything about IPv6 that sixgate might change in a namespace, without what changes by itself. */
export function snapshot(namespace) {
  return {
    settings: namespace.execute(["sysctl", "-a", "-e", "-r", "^net.ipv6.(conf|neigh)"]),
    links: namespace.ip("-brief link"),
    addresses: namespace.ip("-6 -brief address"),
    routes: namespace.ip("-6 route show table all").split("\n").sort(),
    rules: namespace.ip("-6 rule"),
  };
}
