import { expect, vi } from "vitest";
import { startCapture, startGateway, startKea, startRadvd, until } from "./support/index.ts";
import { test } from "./support/test.ts";

const MAC = "02:00:00:00:00:02";
const NO_PREFIX = "[dhcp]\nprefix = false\n";
const COMBINATIONS = [0, 1, 2, 3, 4, 5, 6, 7].map((bits) => ({ m: bits & 4, o: bits & 2, a: bits & 1 }));

const onOff = (flag) => (flag ? "on" : "off");

const radvdInterface = (device, prefix, { m = 0, o = 0, a = 1 } = {}, more = "") => `
interface ${device} {
  AdvSendAdvert on; MinRtrAdvInterval 3; MaxRtrAdvInterval 4; AdvDefaultLifetime 1800;
  AdvManagedFlag ${onOff(m)}; AdvOtherConfigFlag ${onOff(o)};
  prefix ${prefix} { AdvAutonomous ${onOff(a)}; AdvValidLifetime 7300; AdvPreferredLifetime 3600; };
  ${more}
};`;

const globals = (namespace, device = "wan0") =>
  namespace
    .addresses(device)
    .map(({ local }) => local)
    .sort();

/** Its kernel takes no advertisement, even before sixgate runs, so whatever it then holds is from sixgate. */
function gatewayNamespace(lab, name = "gw") {
  const namespace = lab.namespace(name);
  namespace.sysctl("net.ipv6.conf.default.accept_ra", 0);
  return namespace;
}

async function linkToRadvd(lab, configuration) {
  const router = lab.namespace("router");
  const gateway = gatewayNamespace(lab);
  lab.connect([router, "eth0"], [gateway, "wan0", MAC]);
  await startRadvd(router, "eth0", configuration);
  return { router, gateway };
}

/** Runs one gateway for each set of flags, and holds it against what `expected` says of those flags. */
async function tryEveryCombination(lab, profile, expected) {
  const router = lab.namespace("router");
  const links = COMBINATIONS.map((flags, index) => {
    const link = {
      flags,
      device: `eth${index}`,
      net: `2001:db8:${index + 1}::`,
      gateway: gatewayNamespace(lab, `gw${index}`),
    };
    lab.connect([router, link.device], [link.gateway, "wan0", MAC]);
    return link;
  });
  await startKea(
    router,
    links.map(({ device }) => device),
    {
      "option-data": [{ name: "dns-servers", data: "2001:db8::53" }],
      subnet6: links.map(({ device, net }, index) => ({
        id: index + 1,
        interface: device,
        subnet: `${net}/64`,
        pools: [{ pool: `${net}100-${net}100` }],
      })),
    },
  );
  await startRadvd(
    router,
    "eth0",
    links.map(({ device, net, flags }) => radvdInterface(device, `${net}/64`, flags)).join(""),
  );
  const config = `${NO_PREFIX}[autoconf]\nprofile = "${profile}"\nidentifier = "eui64"\n`;
  const daemons = await Promise.all(
    links.map(({ gateway }) => startGateway(gateway, ["--uplink", "wan0"], { config })),
  );

  // A third advertisement comes seconds after the first, so by then whatever the flags start has shown itself.
  await until("three advertisements on each link", () =>
    daemons.every((daemon) => daemon.events({ event: "route", prefix: "::/0" }).length >= 3),
  );
  for (const [index, { flags, device, net, gateway }] of links.entries()) {
    const { lease, dns } = expected(flags);
    const wanted = {
      flags,
      addresses: [...(lease ? [`${net}100`] : []), ...(flags.a ? [`${net}ff:fe00:2`] : [])],
      routers: [await router.linkLocal(device)],
      onLink: 1,
      dns: dns ? ["2001:db8::53"] : [],
    };
    const found = () => ({
      flags,
      addresses: globals(gateway),
      routers: gateway.routes("default").map((route) => route.gateway),
      onLink: gateway.routes(`${net}/64`).length,
      dns: [...new Set(daemons[index].events({ event: "dns" }).map(({ address }) => address))],
    });
    await vi.waitFor(() => expect(found()).toEqual(wanted), { timeout: 45_000, interval: 250 });
  }
}

test.concurrent("under radvd's eight sets of flags the default profile leases from Kea, and follows A", ({ lab }) =>
  tryEveryCombination(lab, "default", () => ({ lease: true, dns: true })));

test.concurrent("under radvd's eight sets of flags a profile that waits for them takes just what each offers", ({
  lab,
}) => tryEveryCombination(lab, "windows-7", ({ m, o }) => ({ lease: m, dns: m || o })));

test.concurrent("radvd's routes, preferences, MTU, DNS and lifetimes are taken, and so is its renumbering", async ({
  lab,
}) => {
  const more = `AdvLinkMTU 1400; AdvDefaultPreference high;
    route 2001:db8:a::/48 { AdvRoutePreference low; AdvRouteLifetime 600; };
    RDNSS 2001:db8::53 { AdvRDNSSLifetime 600; }; DNSSL site.example { AdvDNSSLLifetime 600; };`;
  const { router, gateway } = await linkToRadvd(lab, radvdInterface("eth0", "2001:db8:1::/64", {}, more));
  router.addAddress("eth0", "2001:db8:1::1/64");
  const daemon = await startGateway(gateway, ["--uplink", "wan0"], { config: "[autoconf]\ntemporary = true\n" });
  await until("a stable and a temporary address", () => globals(gateway).length === 2);
  const via = await router.linkLocal("eth0");
  expect(gateway.routes("default")).toMatchObject([{ gateway: via }]);
  expect(gateway.routes("2001:db8:a::/48")).toMatchObject([{ gateway: via }]);
  const preferences = Object.fromEntries(daemon.status().routes.map(({ prefix, preference }) => [prefix, preference]));
  expect(preferences).toMatchObject({ "::/0": 192, "2001:db8:a::/48": 64 });
  expect(gateway.sysctl("net.ipv6.conf.wan0.mtu")).toBe("1400");
  expect(daemon.status().dns).toMatchObject({
    servers: [{ address: "2001:db8::53" }],
    search: ["site.example"],
  });
  for (const address of gateway.addresses("wan0")) {
    expect(address.valid_life_time).toBeGreaterThan(7200);
    expect(address.preferred_life_time).toBeLessThanOrEqual(3600);
    await until(`an answer from ${address.local}`, () => router.ping(address.local));
  }

  const old = "prefix 2001:db8:1::/64 { AdvValidLifetime 10; AdvPreferredLifetime 0; };";
  router.file("radvd.conf", radvdInterface("eth0", "2001:db8:2::/64", {}, old));
  router.processes[0].signal("SIGHUP");
  await until("addresses in the new prefix", () => globals(gateway).length === 4);
  for (const { local, deprecated = false, valid_life_time } of gateway.addresses("wan0")) {
    expect(deprecated).toBe(local.startsWith("2001:db8:1:"));
    expect(valid_life_time).toBeGreaterThan(7000);
  }
});

test.concurrent("an address that a Linux neighbour has is found taken, and one that we have is defended", async ({
  lab,
}) => {
  const [router, gateway] = [lab.namespace("router"), gatewayNamespace(lab)];
  const neighbour = lab.namespace("neighbour", { dad: true });
  neighbour.sysctl("net.ipv6.conf.default.accept_ra", 0);
  lab.bridge([router, "eth0"], [gateway, "wan0", MAC], [neighbour, "eth0"]);
  neighbour.addAddress("eth0", "2001:db8:1::ff:fe00:2/64");
  await startRadvd(router, "eth0", radvdInterface("eth0", "2001:db8:1::/64", {}, "prefix 2001:db8:2::/64 {};"));
  const daemon = await startGateway(gateway, ["--uplink", "wan0"], { config: '[autoconf]\nidentifier = "eui64"\n' });
  await daemon.waitFor({ event: "notice", notice: "duplicate-address", detail: "2001:db8:1::ff:fe00:2" });
  await until("the address that is free", () => globals(gateway).length > 0);
  expect(globals(gateway)).toEqual(["2001:db8:2::ff:fe00:2"]);

  neighbour.ip("address add 2001:db8:2::ff:fe00:2/64 dev eth0");
  await until("the neighbour's own detection to fail", () =>
    neighbour.addresses("eth0").some(({ dadfailed }) => dadfailed),
  );
  expect(globals(gateway)).toEqual(["2001:db8:2::ff:fe00:2"]);
});

test.concurrent("a plain Linux host on the LAN reaches a host beyond the uplink, before and after renumbering", async ({
  lab,
}) => {
  const { router, gateway } = await linkToRadvd(lab, radvdInterface("eth0", "2001:db8:1::/64", { m: 1, a: 0 }));
  const [device, far] = [lab.namespace("device"), lab.namespace("far")];
  lab.connect([gateway, "lan0", "02:00:00:00:00:03"], [device, "eth0", "02:00:00:00:00:04"]);
  lab.connect([router, "eth1"], [far, "eth0"]);
  router.addAddress("eth1", "2001:db8:f::1/64");
  far.addAddress("eth0", "2001:db8:f::2/64");
  far.ip("route add default via 2001:db8:f::1");
  const capture = await startCapture(device, "eth0");

  const delegate = (id, net) => {
    router.ip(`route add ${net}/56 via fe80::ff:fe00:2 dev eth0`);
    return startKea(router, ["eth0"], {
      "renew-timer": 4,
      "rebind-timer": 8,
      "preferred-lifetime": 600,
      "valid-lifetime": 900,
      "option-data": [
        { name: "dns-servers", data: "2001:db8::53" },
        { name: "domain-search", data: "home.example" },
      ],
      subnet6: [
        {
          id,
          interface: "eth0",
          subnet: "2001:db8:1::/64",
          pools: [{ pool: "2001:db8:1::100-2001:db8:1::100" }],
          "pd-pools": [
            { prefix: net, "prefix-len": 56, "delegated-len": 56, "excluded-prefix": net, "excluded-prefix-len": 64 },
          ],
        },
      ],
    });
  };
  const reachesFarFrom = (source) =>
    until(
      `an answer to ${source}`,
      () => device.routeTo("2001:db8:f::2")?.prefsrc === source && device.ping("2001:db8:f::2"),
    );

  const kea = await delegate(1, "2001:db8:100::");
  await startGateway(gateway, ["--uplink", "wan0", "--lan", "lan0"]);
  await reachesFarFrom("2001:db8:100:1:0:ff:fe00:4");
  expect(device.addresses("eth0")[0].valid_life_time).toBeLessThanOrEqual(900);

  await kea.stop();
  router.ip("route delete 2001:db8:100::/56");
  await delegate(1, "2001:db8:200::");
  await reachesFarFrom("2001:db8:200:1:0:ff:fe00:4");
  expect(device.addresses("eth0").filter(({ deprecated }) => deprecated)).toMatchObject([
    { local: "2001:db8:100:1:0:ff:fe00:4" },
  ]);

  router.ip("link set eth0 down");
  await until("the host to drop its default route", () => device.routes("default").length === 0);
  const told = await capture.fields("icmpv6.type == 134", ["icmpv6.opt.rdnss", "icmpv6.opt.dnssl"]);
  expect(told).toContainEqual(["2001:db8::53", "home.example"]);
  expect(await capture.complaints("02:00:00:00:00:03")).toEqual([]);
});
