// Configurations that, between them, turn on every part of the core.

const LINKS = [
  { name: "wan", role: "uplink" },
  { name: "mesh", role: "mesh" },
  { name: "lan", role: "lan" },
];

const border = { groups: [{ address: "ff05::1234" }, { derive: { id: 7, rendezvous: 1 } }] };

export const PROFILES = [
  { link: LINKS, border, relay: { lan: true } },
  {
    link: LINKS,
    border,
    dhcp: {
      rapid_commit: false,
      temporary_address: true,
      fqdn: "pole",
      mac: { count: 4 },
      prefix_length: 56,
      route_retry: "2min",
    },
    autoconf: { temporary: true },
    mpl: { seed_id_bits: 0 },
    relay: { lan: true, servers: ["2001:db8:1::547"] },
  },
  {
    link: LINKS,
    dhcp: { prefix: false, preferred_prefixes: ["2001:db8:1::/64"], release_other_addresses: true },
    mpl: { seed_id_bits: 128 },
  },
  {
    link: LINKS,
    dhcp: { mode: "stateless" },
    autoconf: { flag_off: "release", dhcp_start: "on-flag" },
    mpl: { seed_id_bits: 16 },
  },
];

export const SERVER = {
  valid_lifetime: "20min",
  links: [
    { interface: "wan", prefixes: ["2001:db8:1::/64"], prefix_pools: [{ prefix: "2001:db8:100::/40", length: 56 }] },
  ],
  mac_pools: [{ range: "02:00:00:01:00:00-02:00:00:01:ff:ff", max_block: 16 }],
  options: {
    dns_servers: ["2001:db8::53", "2001:db8::54"],
    search_list: ["example.net"],
    ntp_servers: ["ntp.example.net"],
    domain_suffix: "site.example.net",
    default_routers: [{ address: "self" }],
    routes: [{ prefix: "2001:db8:ffff::/48", next_hop: "fe80::2", metric: 10 }],
    mpl: [{ data: { imin: "100ms" } }, { domain: "ff04::abcd", data: { imin: "200ms" } }],
  },
};
