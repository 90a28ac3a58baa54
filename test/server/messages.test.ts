import { describe, expect, test } from "vitest";
import {
  addressIn,
  duidOf,
  ia,
  LINK,
  PEER,
  prefixIn,
  relayed,
  SERVER_ID,
  testServer,
  withAddress,
  withPrefix,
} from "./support.ts";

const TWO_ADDRESSES = { links: [{ ...LINK, address_pools: ["2001:db8:1::10-2001:db8:1::11"] }] };
const ended = { preferred: 0, valid: 0 };

describe("Solicit and Request", () => {
  test("advertises leases without keeping them, and assigns them on Request", () => {
    const { ask, server } = testServer({ preference: 7 });
    const advertise = ask("solicit", { transactionId: 77, iaNa: ia(), iaPd: ia() });
    expect(advertise).toMatchObject({
      type: "advertise",
      transactionId: 77,
      clientId: duidOf(1),
      serverId: SERVER_ID,
      preference: 7,
    });
    expect([...server.clients()]).toEqual([]);
    const reply = ask("request", { iaNa: advertise.iaNa, iaPd: advertise.iaPd });
    expect(reply).toMatchObject({
      type: "reply",
      iaNa: [{ t1: 1800, t2: 2880, addresses: [{ address: addressIn(advertise), preferred: 3600, valid: 7200 }] }],
      iaPd: [{ t1: 1800, t2: 2880, prefixes: [{ prefix: "2001:db8:100::/56", preferred: 3600, valid: 7200 }] }],
    });
    expect(addressIn(reply)).toMatch(/^2001:db8:1::/);
  });

  test("commits on Rapid Commit only when both sides want it", () => {
    const solicit = { iaNa: ia(), rapidCommit: true };
    expect(testServer().ask("solicit", solicit)).toMatchObject({ type: "reply", rapidCommit: true });
    expect(testServer({ rapid_commit: false }).ask("solicit", solicit).type).toBe("advertise");
    expect(testServer().ask("solicit", { iaNa: ia() })).not.toHaveProperty("preference");
  });

  test("saves a lease before it sends the Reply", () => {
    const order = [];
    testServer({}, { save: () => order.push("save"), send: () => order.push("send") }).ask("request", { iaNa: ia() });
    expect(order).toEqual(["save", "send"]);
  });

  test("gives a repeated Request the same leases", () => {
    const { ask } = testServer();
    expect(ask("request", { iaNa: ia(), iaPd: ia() }).iaNa).toEqual(ask("request", { iaNa: ia(), iaPd: ia() }).iaNa);
  });

  test("answers NotOnLink to a Request for an address of another link, but takes it as a hint in a Solicit", () => {
    const { ask } = testServer();
    const iaNa = withAddress("2001:db8:9::1");
    expect(ask("request", { iaNa }).iaNa).toMatchObject([{ status: { code: "NotOnLink" } }]);
    expect(ask("solicit", { iaNa }).iaNa[0].addresses).toEqual([expect.objectContaining({ valid: 7200 })]);
  });

  test("puts NoAddrsAvail and NoPrefixAvail inside the IAs when the pools are exhausted", () => {
    const link = {
      ...LINK,
      address_pools: ["2001:db8:1::10/128"],
      prefix_pools: [{ prefix: "2001:db8:2::/56", length: 56 }],
    };
    const { ask, server } = testServer({ links: [link] });
    ask("request", { iaNa: ia(), iaPd: ia() });
    for (const type of ["solicit", "request"]) {
      const answer = ask(type, {
        clientId: duidOf(2),
        rapidCommit: true,
        iaNa: ia(),
        iaTa: ia(),
        iaPd: ia(),
        iaLl: ia(),
      });
      const none = [{ status: { code: "NoAddrsAvail" } }];
      expect(answer).toMatchObject({
        iaNa: none,
        iaTa: none,
        iaLl: none,
        iaPd: [{ status: { code: "NoPrefixAvail" } }],
      });
      expect(answer.type).toBe(type === "solicit" ? "advertise" : "reply");
      expect(answer.status).toBeUndefined();
    }
    expect(server.counters["exhausted.prefix"]).toBe(2);
  });

  test("gives the IAs of one message different addresses", () => {
    const { iaNa } = testServer(TWO_ADDRESSES).ask("solicit", { iaNa: [1, 2, 3].flatMap((iaid) => ia({ iaid })) });
    expect(iaNa.map((each) => each.addresses?.[0].address).sort()).toEqual([
      "2001:db8:1::10",
      "2001:db8:1::11",
      undefined,
    ]);
  });

  test("bounds the leases of a client and the number of clients", () => {
    const { ask } = testServer({ max_leases_per_client: 1, max_clients: 1 });
    expect(ask("request", { iaNa: ia(), iaPd: ia() }).iaPd[0].status.code).toBe("NoPrefixAvail");
    expect(ask("request", { clientId: duidOf(2), iaNa: ia() }).iaNa[0].status.code).toBe("NoAddrsAvail");
    expect(addressIn(ask("renew", { iaNa: ia() }))).toBeDefined();
  });
});

describe("Renew and Rebind", () => {
  test("extends a lease, and frees it when it runs out", () => {
    const { ask, clock, events, server } = testServer();
    const { iaNa } = ask("request", { iaNa: ia() });
    clock.advance("90min");
    expect(ask("renew", { iaNa }).iaNa).toEqual(iaNa);
    clock.advance("90min");
    expect(ask("rebind", { iaNa }).iaNa).toEqual(iaNa);
    clock.advance("2h");
    expect(events.map((event) => event.action)).toEqual(["assigned", "renewed", "renewed", "expired"]);
    expect([...server.clients()]).toEqual([]);
  });

  test("never ends an infinite lease, and does not mind the date", () => {
    const { ask, clock, server } = testServer({ valid_lifetime: "infinite" });
    expect(ask("request", { iaNa: ia() }).iaNa).toMatchObject([{ t1: 0xffffffff, addresses: [{ valid: 0xffffffff }] }]);
    clock.epoch = 0;
    clock.advance("200y");
    expect([...server.clients()]).toHaveLength(1);
  });

  test("returns the old leases with lifetimes of 0 beside new ones after a renumbering", () => {
    const { ask, reload } = testServer();
    const old = ask("request", { iaNa: ia(), iaPd: ia() });
    reload({
      links: [{ ...LINK, prefixes: ["2001:db8:2::/64"], prefix_pools: [{ prefix: "2001:db8:200::/40", length: 56 }] }],
    });
    for (const type of ["renew", "rebind"]) {
      expect(ask(type, { iaNa: old.iaNa, iaPd: old.iaPd })).toMatchObject({
        iaNa: [
          { addresses: [{ address: expect.stringMatching(/^2001:db8:2::/) }, { address: addressIn(old), ...ended }] },
        ],
        iaPd: [
          {
            prefixes: [
              { prefix: "2001:db8:200::/56", valid: 7200 },
              { prefix: prefixIn(old), ...ended },
            ],
          },
        ],
      });
    }
  });

  test("makes a binding for a Renew that it has no record of, unless another client has the lease", () => {
    const { ask } = testServer();
    const iaPd = withPrefix("2001:db8:100:500::/56");
    expect(ask("renew", { iaPd }).iaPd[0].prefixes).toMatchObject([{ prefix: "2001:db8:100:500::/56", valid: 7200 }]);
    expect(ask("renew", { clientId: duidOf(2), iaPd }).iaPd[0].prefixes).toMatchObject([
      { valid: 7200 },
      { prefix: "2001:db8:100:500::/56", ...ended },
    ]);
  });

  test("makes no binding for a Rebind without Rapid Commit, and still ends what is not on the link", () => {
    const { ask } = testServer({ rapid_commit: false });
    expect(ask("rebind", { iaNa: withAddress("2001:db8:1::1:5") }).iaNa[0].status.code).toBe("NoBinding");
    expect(ask("rebind", { iaNa: withAddress("2001:db8:9::5") }).iaNa[0].addresses).toEqual([
      { address: "2001:db8:9::5", ...ended },
    ]);
  });
});

describe("Confirm, Release and Decline", () => {
  test("confirms by the link's prefixes, and stays silent when it cannot tell", () => {
    const { ask } = testServer();
    expect(ask("confirm", { iaNa: withAddress("2001:db8:1::5") }).status.code).toBe("Success");
    expect(ask("confirm", { iaNa: withAddress("2001:db8:1::5"), iaTa: withAddress("2001:db8:9::5") }).status.code).toBe(
      "NotOnLink",
    );
    expect(ask("confirm", { iaNa: ia() })).toBeUndefined();
    expect(
      testServer({ links: [{ interface: "eth0" }] }).ask("confirm", { iaNa: withAddress("2001:db8:1::5") }),
    ).toBeUndefined();
  });

  test("frees only the leases that a Release names, and says NoBinding for unknown IAs", () => {
    const { ask, server } = testServer();
    const { iaNa } = ask("request", { iaNa: ia(), iaPd: ia() });
    expect(ask("release", { clientId: duidOf(2), iaNa })).toMatchObject({
      status: { code: "Success" },
      iaNa: [{ status: { code: "NoBinding" } }],
    });
    const reply = ask("release", { iaNa, iaPd: withPrefix("2001:db8:100:900::/56") });
    expect(reply.status.code).toBe("Success");
    expect(reply.iaNa).toBeUndefined();
    expect([...server.clients()]).toMatchObject([{ leases: [{ kind: "prefix" }] }]);
  });

  test("keeps a declined address from everyone for the decline time", () => {
    const { ask, clock } = testServer({ ...TWO_ADDRESSES, decline_time: "10min" });
    const first = ask("request", { iaNa: ia() });
    expect(ask("decline", { iaNa: first.iaNa }).status.code).toBe("Success");
    expect(addressIn(ask("request", { iaNa: first.iaNa }))).not.toBe(addressIn(first));
    expect(addressIn(ask("request", { clientId: duidOf(2), iaNa: ia() }))).toBeUndefined();
    clock.advance("10min");
    expect(addressIn(ask("request", { clientId: duidOf(2), iaNa: ia() }))).toBe(addressIn(first));
  });
});

describe("validation", () => {
  test("drops each message that RFC 8415 tells a server to discard, and counts why", () => {
    const other = duidOf(9);
    for (const [type, fields, reason] of [
      ["solicit", { clientId: undefined }, "client-id-missing"],
      ["solicit", { serverId: SERVER_ID }, "server-id-unexpected"],
      ["confirm", { serverId: SERVER_ID }, "server-id-unexpected"],
      ["rebind", { serverId: SERVER_ID }, "server-id-unexpected"],
      ...["request", "renew", "release", "decline"].flatMap((type) => [
        [type, { serverId: undefined }, "server-id-missing"],
        [type, { serverId: other }, "other-server"],
        [type, { clientId: undefined }, "client-id-missing"],
      ]),
      ["information-request", { serverId: other }, "other-server"],
      ["information-request", { iaPd: ia() }, "ia-unexpected"],
      ...["advertise", "reply", "reconfigure"].map((type) => [type, {}, "not-for-a-server"]),
      ["request", { iaNa: [...ia(), ...ia()] }, "ia-repeated"],
      ["request", { iaNa: Array.from({ length: 33 }, (_, iaid) => ia({ iaid })[0]) }, "too-many-ias"],
      ["request", { iaNa: ia(), other: [{ code: 25, data: new Uint8Array(3) }] }, "malformed"],
      ["request", { iaNa: ia(), other: [{ code: 999, data: new Uint8Array(5000) }] }, "oversized"],
    ]) {
      const { ask, server } = testServer();
      expect(ask(type, fields), `${type} ${reason}`).toBeUndefined();
      expect(server.counters[`drop.${reason}`], `${type} ${reason}`).toBe(1);
      expect([...server.clients()]).toEqual([]);
    }
  });

  test("skips unknown and misplaced options", () => {
    const other = [0, 999, 140].map((code) => ({ code, data: new Uint8Array(2) }));
    expect(addressIn(testServer().ask("request", { other, iaNa: ia() }))).toBeDefined();
  });

  test("drops what a client sends by unicast", () => {
    const { deliver, message, server } = testServer();
    for (const type of ["solicit", "request", "information-request"]) {
      expect(deliver(message(type), { localAddress: "fe80::547" })).toBeUndefined();
    }
    expect(server.counters["drop.unicast"]).toBe(3);
    expect([...server.clients()]).toEqual([]);
  });
});

describe("relays", () => {
  const remote = { prefixes: ["2001:db8:2::/64"], relay_prefixes: ["fd00:2::/64"] };

  test("picks the link by the innermost link-address, and answers back along the same relays", () => {
    const { ask, sent } = testServer({ links: [LINK, remote] });
    const hops = [
      { linkAddress: "::", peerAddress: "fe80::1", interfaceId: Uint8Array.of(1) },
      { linkAddress: "2001:db8:2::1", peerAddress: "fe80::2" },
      { linkAddress: "2001:db8:1::1", peerAddress: "2001:db8:2::1", interfaceId: Uint8Array.of(3, 3) },
    ];
    expect(addressIn(ask("solicit", { iaNa: ia() }, ...hops))).toMatch(/^2001:db8:2::/);
    expect(sent[0].outer.type).toBe("relay-reply");
    expect(sent[0].hops).toEqual(hops.map((hop, hopCount) => ({ ...hop, hopCount })).reverse());
    expect(sent[0].peer).toEqual({ ...PEER, port: 547 });
    expect(addressIn(ask("solicit", { iaNa: ia() }, { linkAddress: "fd00:2::1" }))).toMatch(/^2001:db8:2::/);
    expect(addressIn(ask("solicit", { iaNa: ia() }, { linkAddress: "::" }))).toMatch(/^2001:db8:1::/);
  });

  test("gives no lease on a link that it does not know, but does give information", () => {
    const { ask, server } = testServer({ options: { dns_servers: ["2001:db8::53"] } });
    const relay = { linkAddress: "2001:db8:9::1" };
    expect(ask("solicit", { iaNa: ia() }, relay)).toBeUndefined();
    expect(server.counters["drop.unknown-link"]).toBe(1);
    expect(ask("information-request", { optionRequest: [23] }, relay).dnsServers).toEqual(["2001:db8::53"]);
  });

  test("answers at a relay's own port only if it asks for that", () => {
    const { deliver, message, sent } = testServer();
    deliver(relayed(message("solicit"), {}), { port: 1547 });
    deliver(relayed(message("solicit"), { downstreamPort: 0 }), { port: 1547 });
    expect(sent.map(({ peer, hops }) => [peer.port, hops[0].downstreamPort])).toEqual([
      [547, undefined],
      [1547, 0],
    ]);
  });

  test("keeps link-local routers from a node behind a mesh relay, and still finds its link after a renumbering", () => {
    const options = { default_routers: [{ address: "fe80::1" }] };
    const { ask, reload } = testServer({ options });
    const gateway = ask("request", { iaNa: ia(), optionRequest: [65001] });
    expect(gateway.defaultRouters).toHaveLength(1);
    const node = () =>
      ask("request", { clientId: duidOf(2), iaNa: ia(), optionRequest: [65001] }, { linkAddress: addressIn(gateway) });
    expect(node().defaultRouters).toBeUndefined();
    reload({ options, links: [{ ...LINK, prefixes: ["2001:db8:2::/64"] }] });
    expect(addressIn(node())).toMatch(/^2001:db8:2::/);
  });
});
