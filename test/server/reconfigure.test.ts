import { createHmac } from "node:crypto";
import { describe, expect, test } from "vitest";
import { duidOf, ia, LINK, PEER, SERVER_ID, testServer } from "./support.ts";

const accepting = { iaNa: ia(), reconfigureAccept: true };
const CHANGED = { options: { mpl: [{ data: { k: 2 } }] } };
const keyIn = (reply) => reply.authentication.information.subarray(1);
const reconfigures = (sent) => sent.filter(({ message }) => message.type === "reconfigure");

describe("Reconfigure", () => {
  test("hands a key to a client that accepts Reconfigure, in the Reply only", () => {
    const { ask } = testServer();
    expect(ask("solicit", accepting)).toMatchObject({ reconfigureAccept: true });
    expect(ask("solicit", accepting).authentication).toBeUndefined();
    const { authentication, reconfigureAccept } = ask("request", accepting);
    expect({ ...authentication, reconfigureAccept }).toMatchObject({
      protocol: 3,
      algorithm: 1,
      replayMethod: 0,
      reconfigureAccept: true,
    });
    expect([authentication.information[0], authentication.information.length]).toEqual([1, 17]);
    expect(ask("renew", accepting).authentication).toBeUndefined();
    expect(ask("request", { iaNa: ia() }).authentication).toBeUndefined();
    expect(testServer({ reconfigure: false }).ask("request", accepting).authentication).toBeUndefined();
  });

  test("repeats the key for a retransmission, and for nothing else", () => {
    const { ask } = testServer();
    const [first, again, other] = [5, 5, 6].map((transactionId) =>
      keyIn(ask("request", { ...accepting, transactionId })),
    );
    expect(again).toEqual(first);
    expect(other).not.toEqual(first);
  });

  test("signs a Reconfigure with the client's key and a higher counter, and stops when the client renews", () => {
    const { ask, reload, clock, sent, events } = testServer();
    const reply = ask("request", accepting);
    expect(reload(CHANGED)).toBe(1);
    clock.advance("1s");
    const [{ message, payload, peer }] = reconfigures(sent);
    const { authentication, ...rest } = message;
    expect(rest).toEqual({
      type: "reconfigure",
      transactionId: 0,
      serverId: SERVER_ID,
      clientId: duidOf(1),
      reconfigureType: "renew",
    });
    expect(peer).toEqual(PEER);
    const digest = createHmac("md5", keyIn(reply)).update(payload.subarray(0, -16)).update(Buffer.alloc(16)).digest();
    expect([...authentication.information]).toEqual([2, ...digest]);
    expect(authentication.replayCounter).toBeGreaterThan(reply.authentication.replayCounter);
    ask("renew", accepting);
    clock.advance("1h");
    expect(reconfigures(sent)).toHaveLength(1);
    expect(events.filter(({ event }) => event === "reconfigure").map(({ outcome }) => outcome)).toEqual([
      "sent",
      "answered",
    ]);
  });

  test("sends eight times, doubling from 2 s, and then gives up", () => {
    const { ask, reload, clock, sent, server } = testServer();
    ask("request", accepting);
    reload(CHANGED);
    clock.advance("1h");
    expect(reconfigures(sent).map(({ at }) => at / 1000)).toEqual([0, 2, 6, 14, 30, 62, 126, 254]);
    expect(server.counters["reconfigure.unanswered"]).toBe(1);
  });

  test("paces first tries and repeats together, the nearest clients first, each through its last relays", () => {
    const { ask, reload, clock, sent } = testServer();
    const hops = [{ linkAddress: "2001:db8:1::1", interfaceId: Uint8Array.of(2) }, { peerAddress: "fe80::b" }];
    ask("request", accepting);
    ask("renew", accepting, ...hops);
    for (let client = 2; client <= 50; client++) ask("request", { ...accepting, clientId: duidOf(client) });
    reload({ ...CHANGED, reconfigure_interval: "200ms" });
    clock.advance("10min");
    const all = reconfigures(sent);
    expect(all).toHaveLength(400);
    expect(Math.min(...all.slice(1).map(({ at }, index) => at - all[index].at))).toBe(200);
    expect(all[49]).toMatchObject({ message: { clientId: duidOf(1) }, hops: hops.toReversed(), peer: { port: 547 } });
  });

  test("tells only the clients whose settings or leases change", () => {
    const { ask, reload } = testServer();
    for (const client of [1, 2]) ask("request", { ...accepting, clientId: duidOf(client) });
    ask("request", { iaNa: ia(), clientId: duidOf(3) });
    expect(reload({ preference: 9, links: [{ ...LINK, prefix_pools: [] }] })).toBe(0);
    expect(reload({ reservations: [{ duid: duidOf(2), address: "2001:db8:1::2" }] })).toBe(1);
    expect(reload({ links: [{ ...LINK, prefixes: ["2001:db8:2::/64"] }] })).toBe(2);
  });

  test("asks a stateless client for an Information-request, and forgets it after two refresh times", () => {
    const { ask, reload, clock, sent, server } = testServer({ options: { information_refresh_time: "1h" } });
    ask("information-request", { reconfigureAccept: true });
    ask("information-request", { clientId: duidOf(2) });
    reload(CHANGED);
    clock.advance("1s");
    expect(reconfigures(sent)).toMatchObject([{ message: { reconfigureType: "information-request" } }]);
    clock.advance("2h");
    expect([...server.clients()]).toEqual([]);
  });
});
