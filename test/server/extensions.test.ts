import { describe, expect, test } from "vitest";
import { parseServerConfig } from "../../host/config/server.ts";
import { atOnce } from "../../host/server/steps.ts";
import { decodeMessage, encodeMessage } from "../../host/wire/index.ts";
import { addressIn, duidOf, ia, LINK, prefixIn, testServer, withPrefix } from "./support.ts";

const hex = (bytes) => Buffer.from(bytes).toString("hex");

describe("options", () => {
  const options = {
    dns_servers: ["2001:db8::53"],
    search_list: ["example.net"],
    ntp_servers: ["2001:db8::123", "ff05::101", "ntp.example.net"],
    domain_suffix: "site.example.net",
    information_refresh_time: "1h",
    sol_max_rt: "2min",
    inf_max_rt: "3min",
    default_routers: [{ address: "fe80::1", lifetime: "30min", mac: "02-00-5E-00-00-01" }],
    routes: [{ prefix: "2001:db8:f::/48", next_hop: "fe80::2", metric: 10 }],
    mpl: [{}, { domain: "ff04::1" }],
    raw: [{ code: 64, data: "016100" }],
  };
  const optionRequest = [23, 24, 32, 56, 64, 82, 83, 104, 65001, 65002, 65004];

  test("sends every option that is asked for, in an Advertise as in a Reply", () => {
    const { ask } = testServer({ options });
    for (const type of ["solicit", "request", "renew", "rebind", "information-request"]) {
      expect(ask(type, { optionRequest })).toMatchObject({
        dnsServers: ["2001:db8::53"],
        searchList: ["example.net"],
        ntpServers: [[{ address: "2001:db8::123" }], [{ multicast: "ff05::101" }], [{ name: "ntp.example.net" }]],
        solMaxRt: 120,
        infMaxRt: 180,
        defaultRouters: [{ address: "fe80::1", lifetime: 1800, mac: "02:00:5e:00:00:01" }],
        routes: [{ preference: 0, tos: 0, metric: 10, prefix: "2001:db8:f::/48", nextHop: "fe80::2" }],
        mplParameters: [expect.objectContaining({ length: 16 }), expect.objectContaining({ length: 32 })],
        other: [{ code: 64, data: Uint8Array.of(1, 0x61, 0) }],
      });
    }
  });

  test("sends no option that is not asked for, and ignores those that a client sends", () => {
    const reply = testServer({ options }).ask("request", { iaPd: ia(), mplParameters: [new Uint8Array(3)] });
    expect(Object.keys(reply)).toEqual(["type", "transactionId", "clientId", "serverId", "iaPd"]);
    expect(reply.iaPd[0].domainSuffix).toBeUndefined();
  });

  test("puts the suffix inside IA_PD when stateful, and at the top with the refresh time when stateless", () => {
    const { ask } = testServer({ options });
    const stateful = ask("request", { iaNa: ia(), iaPd: ia(), optionRequest });
    expect([stateful.iaPd[0].domainSuffix, stateful.domainSuffix, stateful.informationRefreshTime]).toEqual([
      "site.example.net",
      undefined,
      undefined,
    ]);
    expect(ask("information-request", { clientId: undefined, optionRequest })).toMatchObject({
      domainSuffix: "site.example.net",
      informationRefreshTime: 3600,
    });
  });

  test("writes MPL parameters with the reserved bits clear", () => {
    const mpl = [
      {
        seed_lifetime: "120s",
        data: { k: 1, imin: "1s", expirations: 3 },
        control: { k: 1, imin: "1s", imax_doublings: 6 },
      },
    ];
    const reply = testServer({ options: { mpl } }).ask("information-request", { optionRequest: [104] });
    // In units of 250 ms: 480 is 120 s, and 4 is 1 s.
    expect(reply.mplParameters.map(hex)).toEqual(["80fa01e001000401000301000406000a"]);
  });

  test("uses the configured numbers for the drafts' options", () => {
    const config = parseServerConfig({ server: { options }, codes: { domain_suffix: 300 } });
    const reply = testServer({}, { config }).ask("information-request", { optionRequest: [300, 65004] });
    expect(reply.other).toMatchObject([{ code: 300 }]);
    expect(reply.domainSuffix).toBeUndefined();
  });

  test("names itself as the router only to clients on its own wire", () => {
    const ownAddress = () => ({ address: "fe80::547", mac: "02:00:00:00:05:47" });
    const { ask } = testServer({ options: { default_routers: [{ address: "self" }] } }, { ownAddress });
    expect(ask("solicit", { optionRequest }).defaultRouters).toEqual([{ ...ownAddress(), lifetime: 9000 }]);
    expect(ask("solicit", { optionRequest }, { linkAddress: "2001:db8:1::1" }).defaultRouters).toBeUndefined();
  });

  test("lets a link's options beat the server's, and a client's beat both", () => {
    const { ask } = testServer({
      options,
      links: [{ ...LINK, options: { dns_servers: ["2001:db8:1::53"] } }],
      reservations: [{ duid: duidOf(2), options: { domain_suffix: "two.example.net", dns_servers: [] } }],
    });
    expect(ask("request", { optionRequest })).toMatchObject({
      dnsServers: ["2001:db8:1::53"],
      searchList: ["example.net"],
    });
    const own = ask("request", { clientId: duidOf(2), iaPd: ia(), optionRequest });
    expect([own.dnsServers, own.iaPd[0].domainSuffix]).toEqual([undefined, "two.example.net"]);
  });
});

describe("reservations", () => {
  const links = [{ ...LINK, address_pools: ["2001:db8:1::10-2001:db8:1::11"] }];
  const reserved = { address: "2001:db8:1::10", prefix: "2001:db8:100::/56" };

  test("gives a reserved address and prefix to one IA of their client and to nobody else", () => {
    const { ask } = testServer({ links, reservations: [{ duid: duidOf(1), ...reserved }] });
    const other = ask("solicit", { clientId: duidOf(2), iaNa: ia(), iaPd: withPrefix(reserved.prefix) });
    expect([addressIn(other), prefixIn(other)]).toEqual(["2001:db8:1::11", "2001:db8:100:100::/56"]);
    const own = ask("request", { iaNa: [...ia(), ...ia({ iaid: 2 })], iaPd: ia() });
    expect([addressIn(own), own.iaNa[1].addresses[0].address, prefixIn(own)]).toEqual([
      reserved.address,
      "2001:db8:1::11",
      reserved.prefix,
    ]);
  });

  test("knows a client by the MAC in its DUID or from its relay", () => {
    const { ask } = testServer({ reservations: [{ mac: "02:00:00:00:00:01", address: "2001:db8:1::10" }] });
    const relay = { clientLinkLayerAddress: { hardwareType: 1, address: "02:00:00:00:00:01" } };
    expect(addressIn(ask("solicit", { iaNa: ia() }))).toBe("2001:db8:1::10");
    expect(addressIn(ask("solicit", { clientId: "0002000000090c", iaNa: ia() }, relay))).toBe("2001:db8:1::10");
  });

  test("moves a newly reserved address to its client only after its holder has lost it", () => {
    const { ask, reload } = testServer();
    const holder = ask("request", { clientId: duidOf(2), iaNa: ia() });
    reload({ reservations: [{ duid: duidOf(1), address: addressIn(holder) }] });
    expect(addressIn(ask("request", { iaNa: ia() }))).not.toBe(addressIn(holder));
    expect(ask("renew", { clientId: duidOf(2), iaNa: holder.iaNa }).iaNa[0].addresses[1]).toMatchObject({
      address: addressIn(holder),
      valid: 0,
    });
    expect(addressIn(ask("renew", { iaNa: ia() }))).toBe(addressIn(holder));
  });
});

describe("prefixes and temporary addresses", () => {
  test("follows a length hint, or else takes the closest shorter length", () => {
    const prefix_pools = [48, 60, 56].map((length) => ({ prefix: `2001:db8:${length}00::/40`, length }));
    const { ask } = testServer({ links: [{ ...LINK, prefix_pools }] });
    const lengthFor = (hint) => Number(prefixIn(ask("solicit", { iaPd: withPrefix(`::/${hint}`) })).split("/")[1]);
    expect([60, 56, 59, 64, 52, 32, 0].map(lengthFor)).toEqual([60, 56, 56, 60, 48, 48, 48]);
  });

  test("names the excluded prefix only to a client that asks for it", () => {
    const prefix_pools = [{ prefix: "2001:db8:100::/40", length: 56, exclude: "2001:db8:100:ff::/64" }];
    const { ask } = testServer({ links: [{ ...LINK, prefix_pools }] });
    const iaPd = withPrefix("2001:db8:100:500::/56");
    expect(ask("request", { iaPd, optionRequest: [67] }).iaPd[0].prefixes[0].excluded).toBe("2001:db8:100:5ff::/64");
    expect(ask("request", { iaPd }).iaPd[0].prefixes[0].excluded).toBeUndefined();
  });

  test("assigns addresses on a link whose prefix is the excluded part of the delegated one", () => {
    const prefix_pools = [{ prefix: "2001:db8:1::/56", length: 56, exclude: "2001:db8:1::/64" }];
    const reply = testServer({ links: [{ ...LINK, prefix_pools }] }).ask("request", {
      iaNa: ia(),
      iaPd: ia(),
      optionRequest: [67],
    });
    expect([addressIn(reply), prefixIn(reply)]).toEqual([expect.stringMatching(/^2001:db8:1::/), "2001:db8:1::/56"]);
  });

  test("keeps the prefix that holds the link's own from a client that knows no exclusion", () => {
    const prefix_pools = [{ prefix: "2001:db8:1::/55", length: 56, exclude: "2001:db8:1::/64" }];
    const { ask } = testServer({ links: [{ ...LINK, prefix_pools }] });
    expect(prefixIn(ask("request", { iaPd: ia() }))).toBe("2001:db8:1:100::/56");
    expect(ask("request", { clientId: duidOf(2), iaPd: ia() }).iaPd[0].status.code).toBe("NoPrefixAvail");
    expect(prefixIn(ask("request", { clientId: duidOf(3), iaPd: ia(), optionRequest: [67] }))).toBe("2001:db8:1::/56");
  });

  test("answers NoBinding to a Release that excludes something new", () => {
    const prefix_pools = [{ prefix: "2001:db8:100::/56", length: 56, exclude: "2001:db8:100:ff::/64" }];
    const { ask, server } = testServer({ links: [{ ...LINK, prefix_pools }] });
    const [given] = ask("request", { iaPd: ia(), optionRequest: [67] }).iaPd[0].prefixes;
    const release = (excluded) => ask("release", { iaPd: ia({ prefixes: [{ ...given, excluded }] }) });
    expect(release("2001:db8:100:1::/64").iaPd[0].status.code).toBe("NoBinding");
    expect([...server.clients()]).toHaveLength(1);
    expect(release(given.excluded).iaPd).toBeUndefined();
    expect([...server.clients()]).toEqual([]);
  });

  test("never assigns the first address of a long prefix, which is its routers'", () => {
    const prefixes = ["2001:db8:1::100/126"];
    const { ask } = testServer({ links: [{ interface: "eth0", prefixes, address_pools: prefixes }] });
    const given = [1, 2, 3, 4].map((client) => addressIn(ask("request", { clientId: duidOf(client), iaNa: ia() })));
    expect(given.sort()).toEqual(["2001:db8:1::101", "2001:db8:1::102", "2001:db8:1::103", undefined]);
  });

  test("gives an IA_TA the same address while that is valid", () => {
    const { ask, clock } = testServer();
    const temporary = () => ask("request", { iaTa: [{ iaid: 1 }] }).iaTa[0].addresses[0].address;
    const first = temporary();
    clock.advance("119min");
    expect(temporary()).toBe(first);
    clock.advance("2h");
    expect(temporary()).not.toBe(first);
  });

  test("ignores the times that a client names", () => {
    const addresses = [{ address: "2001:db8:1::1:1", preferred: 9, valid: 5 }];
    expect(testServer().ask("request", { iaNa: ia({ t1: 7, t2: 3, addresses }) }).iaNa).toEqual([
      { iaid: 1, t1: 1800, t2: 2880, addresses: [{ address: "2001:db8:1::1:1", preferred: 3600, valid: 7200 }] },
    ]);
  });

  test("leases nothing twice to clients that come and go during a reload", () => {
    const links = [{ ...LINK, prefix_pools: [{ prefix: "2001:db8:100::/54", length: 56 }] }];
    const { ask, server } = testServer({ links });
    const request = (client) => prefixIn(ask("request", { clientId: duidOf(client), iaPd: ia() }));
    const [, second] = [request(1), request(2), request(3)];
    const steps = server.reloadInSteps(parseServerConfig({ server: { links } }));
    steps.next();
    ask("release", { clientId: duidOf(2), iaPd: withPrefix(second) });
    expect(request(4)).toBe("2001:db8:100:300::/56");
    atOnce(steps);
    expect([request(5), request(6)]).toEqual([second, undefined]);
  });

  test("gives nothing that overlaps a lease from before the pools changed", () => {
    const pool = (length) => ({ links: [{ ...LINK, prefix_pools: [{ prefix: "2001:db8:100::/55", length }] }] });
    const { ask, reload, clock } = testServer(pool(60));
    ask("request", { iaPd: ia() });
    clock.advance("1h");
    ask("request", { clientId: duidOf(2), iaPd: ia() });
    reload(pool(56));
    const request = (client) => prefixIn(ask("request", { clientId: duidOf(client), iaPd: ia() }));
    expect(request(3)).toBe("2001:db8:100:100::/56");
    clock.advance("1h");
    expect(request(4)).toBeUndefined();
    clock.advance("1h");
    expect(request(4)).toBe("2001:db8:100::/56");
  });

  test("gives no address inside a prefix that is still delegated", () => {
    const { ask, reload } = testServer();
    const { iaPd } = ask("request", { iaPd: ia() });
    reload({ links: [{ interface: "eth0", prefixes: ["2001:db8:100::/64"] }] });
    expect(addressIn(ask("request", { clientId: duidOf(2), iaNa: ia() }))).toBeUndefined();
    ask("release", { iaPd });
    expect(addressIn(ask("request", { clientId: duidOf(2), iaNa: ia() }))).toBeDefined();
  });

  test("takes temporary addresses from a pool of their own", () => {
    const { ask } = testServer({ links: [{ ...LINK, temporary_pools: ["2001:db8:1::77/128"] }] });
    expect(ask("request", { iaTa: ia() }).iaTa).toEqual([
      { iaid: 1, addresses: [{ address: "2001:db8:1::77", preferred: 3600, valid: 7200 }] },
    ]);
  });

  test("never assigns a reserved interface identifier", () => {
    const address_pools = ["2001:db8:1::/127", "2001:db8:1:0:fdff:ffff:ffff:ff7f-2001:db8:1:0:fdff:ffff:ffff:ffff"];
    const { iaNa } = testServer({ links: [{ ...LINK, address_pools }] }).ask("solicit", {
      iaNa: [1, 2, 3].flatMap((iaid) => ia({ iaid })),
    });
    expect(iaNa.map((each) => each.addresses?.[0].address)).toEqual([
      "2001:db8:1::1",
      "2001:db8:1:0:fdff:ffff:ffff:ff7f",
      undefined,
    ]);
  });
});

describe("the client's preferred prefix", () => {
  const links = [{ ...LINK, prefixes: ["2001:db8:1::/64", "fd00:1::/64"] }];
  const preferring = (...prefixes) => ({ iaNa: ia({ preferredPrefixes: { prefixes } }) });

  test("assigns only inside the preferred prefixes, in place of what it offered", () => {
    const { ask } = testServer({ links });
    const [offered] = ask("solicit", preferring("fd00:1::/64")).iaNa;
    expect(offered.addresses[0].address).toMatch(/^2001:db8:1::/);
    const reply = ask("request", { iaNa: [{ ...offered, preferredPrefixes: { prefixes: ["fd00::/16"] } }] });
    expect(reply.iaNa[0].addresses).toMatchObject([{ address: expect.stringMatching(/^fd00:1::/) }]);
    expect(reply.iaNa[0].preferredPrefixes).toBeUndefined();
    expect(addressIn(ask("request", preferring("2001:db8:1::7:0/112")))).toMatch(/^2001:db8:1::7:/);
  });

  test("answers NotOnLink if any preferred prefix is not on the link", () => {
    const [answer] = testServer({ links }).ask("request", preferring("fd00:1::/64", "fd00:2::/64")).iaNa;
    expect([answer.addresses, answer.preferredPrefixes.status.code]).toEqual([undefined, "NotOnLink"]);
  });

  test("ignores or refuses the option when set to", () => {
    const request = (preferred_prefix) =>
      testServer({ links, preferred_prefix }).ask("request", preferring("fd00:1::/64"));
    expect(addressIn(request("ignore"))).toMatch(/^2001:db8:1::/);
    expect(request("refuse").iaNa).toEqual([
      {
        iaid: 1,
        t1: 0,
        t2: 0,
        preferredPrefixes: { prefixes: ["fd00:1::/64"], status: { code: "OptionUnsupported" } },
      },
    ]);
  });
});

describe("MAC addresses", () => {
  const [AAI, ELI, SAI] = [0, 1, 3];
  const mac_pools = [
    { range: "02:00:00:00:00:00-02:00:00:00:00:ff", max_block: 16 },
    { range: "0e-00-00-00-00-00-0e-00-00-00-00-03" },
  ];
  const quadrants = (...pairs) => pairs.map(([quadrant, preference]) => ({ quadrant, preference }));
  const block = (extraAddresses, address = "00:00:00:00:00:00", hardwareType = 1) => [
    { hardwareType, address, extraAddresses, valid: 0 },
  ];
  const outcome = ({ iaLl: [{ blocks, status }] }) =>
    status?.code ?? `${blocks[0].address}+${blocks[0].extraAddresses}`;

  test("tries the quadrants by preference and not by order, counting only a quadrant's first entry", () => {
    const wanted = quadrants([AAI, 1], [ELI, 9], [SAI, 5], [AAI, 200]);
    const { ask } = testServer({ mac_pools });
    const request = (client) =>
      outcome(ask("request", { clientId: duidOf(client), iaLl: ia({ blocks: block(3), quadrants: wanted }) }));
    expect([request(1), request(2)]).toEqual(["0e:00:00:00:00:00+3", "02:00:00:00:00:00+3"]);
  });

  test("answers NoAddrsAvail when no wanted quadrant has addresses, or the link layer is another", () => {
    const { ask } = testServer({ mac_pools });
    expect(outcome(ask("solicit", { iaLl: ia({ quadrants: quadrants([ELI, 1]) }) }))).toBe("NoAddrsAvail");
    expect(outcome(ask("solicit", { iaLl: ia({ blocks: block(0, "00:00:00:00:00:00:00:00", 27) }) }))).toBe(
      "NoAddrsAvail",
    );
  });

  test("takes the relay's quadrants where the client has none, and lets a setting decide where both have", () => {
    const relay = { quadrants: quadrants([SAI, 1]) };
    const own = { iaLl: ia({ quadrants: quadrants([AAI, 1]) }) };
    expect(outcome(testServer({ mac_pools }).ask("solicit", { iaLl: ia() }, relay))).toMatch(/^0e/);
    expect(outcome(testServer({ mac_pools }).ask("solicit", own, relay))).toMatch(/^02/);
    expect(outcome(testServer({ mac_pools, quadrant_source: "relay" }).ask("solicit", own, relay))).toMatch(/^0e/);
  });

  test("gives the block that is named, or a smaller one, and never blocks that overlap", () => {
    const { ask } = testServer({ mac_pools });
    const request = (client, blocks) => outcome(ask("request", { clientId: duidOf(client), iaLl: ia({ blocks }) }));
    expect(request(1, block(0xffffffff, "02:00:00:00:00:04"))).toBe("02:00:00:00:00:04+15");
    expect(request(2, block(7))).toBe("02:00:00:00:00:14+7");
    expect(request(3, block(7, "02:00:00:00:00:02"))).toBe("02:00:00:00:00:02+1");
  });

  test("ends a block that it cannot renew whole, rather than shrink it", () => {
    const { ask } = testServer({ mac_pools: [{ range: "0e:00:00:00:00:00-0e:00:00:00:00:ff", max_block: 4 }] });
    const block = { hardwareType: 1, address: "0e:00:00:00:00:10", extraAddresses: 7, valid: 0 };
    expect(ask("renew", { iaLl: ia({ blocks: [block] }) }).iaLl).toMatchObject([
      { blocks: [block], status: { code: "NoBinding" } },
    ]);
  });

  test("takes an IA_LL without a block for a wish for one MAC", () => {
    const { ask } = testServer({ mac_pools: [{ range: "0e:00:00:00:00:00-0e:00:00:00:00:ff" }] });
    expect(ask("request", { iaLl: ia() }).iaLl[0].blocks).toMatchObject([{ extraAddresses: 0, valid: 7200 }]);
  });

  test("renews a block without changing its size or its quadrant", () => {
    const { ask } = testServer({ mac_pools });
    ask("request", { iaLl: ia({ blocks: block(3, undefined, 6) }) });
    const reply = ask("renew", {
      iaLl: ia({ blocks: block(9, "02:00:00:00:00:00", 6), quadrants: quadrants([SAI, 1]) }),
    });
    expect(reply.iaLl).toEqual([
      {
        iaid: 1,
        t1: 1800,
        t2: 2880,
        blocks: [{ hardwareType: 6, address: "02:00:00:00:00:00", extraAddresses: 3, valid: 7200 }],
      },
    ]);
  });
});

describe("the client's name", () => {
  const settings = { options: { domain_suffix: "lan.example.net" } };
  const named = (name, flags = {}) => ({ iaNa: ia(), optionRequest: [39], fqdn: { name, partial: true, ...flags } });

  test("completes the name with the suffix, and says who updates the DNS", () => {
    const { ask } = testServer(settings, { registersNames: true });
    const name = { name: "pc.lan.example.net", partial: false };
    expect(ask("request", named("PC", { serverUpdates: true })).fqdn).toEqual({
      ...name,
      serverUpdates: true,
      overridden: false,
      noUpdates: false,
    });
    expect(ask("request", named("pc.bank.example")).fqdn).toEqual({
      ...name,
      serverUpdates: true,
      overridden: true,
      noUpdates: false,
    });
    expect(ask("request", named("pc", { noUpdates: true })).fqdn).toEqual({
      ...name,
      serverUpdates: false,
      overridden: false,
      noUpdates: true,
    });
    expect(testServer(settings).ask("request", named("pc", { serverUpdates: true })).fqdn).toMatchObject({
      overridden: true,
      noUpdates: true,
    });
  });

  test("answers with the option only if the client both sent it and asked for it", () => {
    const { ask } = testServer(settings);
    expect(ask("request", { ...named("pc"), optionRequest: [] }).fqdn).toBeUndefined();
    expect(ask("request", { ...named("pc"), fqdn: undefined }).fqdn).toBeUndefined();
  });

  test("keeps a name only with a lease, and for its first bearer or its reservation", () => {
    const { ask, server } = testServer(
      { ...settings, reservations: [{ duid: duidOf(9), name: "printer" }] },
      { registersNames: true },
    );
    const names = () => [...server.clients()].map(({ name }) => name);
    ask("solicit", named("pc"));
    expect(names()).toEqual([]);
    const { iaNa } = ask("request", named("pc"));
    ask("request", { ...named("pc"), clientId: duidOf(2) });
    ask("request", { ...named("printer"), clientId: duidOf(3) });
    ask("request", { iaNa: ia(), clientId: duidOf(9) });
    expect(names()).toEqual(["pc.lan.example.net", undefined, undefined, "printer.lan.example.net"]);
    ask("release", { iaNa });
    expect(ask("renew", { ...named("pc"), clientId: duidOf(2) }).fqdn.serverUpdates).toBe(true);
  });

  test("turns a hostile name into a plain one", () => {
    const message = decodeMessage(
      encodeMessage({ type: "request", transactionId: 1, fqdn: { name: "$(a)\n\x1b[b", partial: true } }),
    );
    expect(message.fqdn.name).toBe("\\036\\040a\\041\\010\\027\\091b");
    expect(testServer(settings).ask("request", named("$(a)\n\x1b[b")).fqdn.name).toBe("a-b.lan.example.net");
  });
});
