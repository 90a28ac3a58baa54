import { expect, test } from "vitest";
import { ADDRESS, addressesOf, both, bound, gapsOf, na, refused, scene, stateOf, typesOf } from "./script.ts";

/** Each gap is twice the one before, or the maximum, within a tenth (RFC 8415 §15). */
function expectBackOff(messages, initialS, maximumS) {
  const gaps = gapsOf(messages);
  expect(Math.abs(gaps[0] - initialS * 1000)).toBeLessThanOrEqual(initialS * 100);
  for (const [index, gap] of gaps.slice(1).entries()) {
    const isDoubled = Math.abs(gap - 2 * gaps[index]) <= gaps[index] / 10 + 1 && gap <= maximumS * 1000;
    expect(isDoubled || Math.abs(gap - maximumS * 1000) <= maximumS * 100, `gap ${index + 1} of ${gaps}`).toBe(true);
  }
  expect(new Set(messages.map(({ transactionId }) => transactionId)).size).toBe(1);
}

const only = (type, messages) => messages.filter((message) => message.type === type);

test("Solicit backs off from one second to an hour, and never stops", () => {
  const sent = scene().server.listens("1d");
  expectBackOff(sent, 1, 3600);
  expect(gapsOf(sent).at(-1)).toBeGreaterThan(3_200_000);
  expect(sent.at(-1).at).toBeGreaterThan(82_000_000);
});

test("in a mesh Solicit backs off to 20 s", () => {
  expectBackOff(scene({}, { links: ["mesh"] }).server.listens("1h"), 1, 20);
});

test("elapsed time counts hundredths from the first transmission, and stops at 0xffff", () => {
  const sent = scene().server.listens("1h");
  const expected = sent.map(({ at }) => Math.min(Math.floor((at - sent[0].at) / 10), 0xffff));
  expect(sent.map(({ elapsedCentiseconds }) => elapsedCentiseconds)).toEqual(expected);
  expect(expected.at(-1)).toBe(0xffff);
});

test("Request is sent ten times, at most 30 s apart", () => {
  const { server } = scene();
  server.awaits("solicit");
  server.advertises(both());
  const sent = server.listens("5min");
  expect(only("request", sent)).toHaveLength(10);
  expectBackOff(only("request", sent), 1, 30);
  expect(sent[10].type).toBe("solicit");
});

test("Renew and Rebind back off from 10 s to 10 min", () => {
  const { server } = bound(na({ t1: 100, t2: 5000 }, { preferred: 9000, valid: 10_000 }));
  const sent = server.listens("9990s");
  expectBackOff(only("renew", sent), 10, 600);
  expectBackOff(only("rebind", sent), 10, 600);
});

test("Confirm backs off to 4 s and ends after 10 s, with the address kept", () => {
  const { bench, server } = bound(na(), { prefix: false });
  bench.links.wan.setCarrier(false);
  bench.links.wan.setCarrier(true);
  const sent = server.listens("5min");
  expect(typesOf(sent)).toEqual(["confirm", "confirm", "confirm", "confirm"]);
  expectBackOff(sent, 1, 4);
  expect([stateOf(bench), ...addressesOf(bench)]).toEqual(["bound", ADDRESS]);
});

test("Information-request backs off from one second to an hour", () => {
  expectBackOff(scene({ mode: "stateless" }).server.listens("6h"), 1, 3600);
});

test("SOL_MAX_RT counts even in an Advertise that is ignored", () => {
  const { server } = scene();
  const first = server.awaits("solicit");
  server.advertises({ status: { code: "NoAddrsAvail" }, solMaxRt: 120 });
  expectBackOff([first, ...server.listens("1h")], 1, 120);
});

test("SOL_MAX_RT outside 60 to 86,400 s, or disputed between servers, leaves the default", () => {
  for (const values of [[59], [86_401], [120, 300], [120, 300, 120]]) {
    const { server } = scene();
    server.awaits("solicit");
    for (const solMaxRt of values) server.advertises({ solMaxRt });
    expect(Math.abs(gapsOf(server.listens("1d")).at(-1) - 3_600_000)).toBeLessThanOrEqual(360_000);
  }
});

test("INF_MAX_RT counts even in a Reply that reports a failure", () => {
  const { server } = scene({ mode: "stateless" });
  const first = server.awaits("information-request");
  server.replies({ status: { code: "UnspecFail" }, infMaxRt: 60 });
  expectBackOff([first, ...server.listens("1h")], 1, 60);
});

test("no server can make the client send more than 20 messages in 20 s", () => {
  const { server } = bound(na({ t1: 1, t2: 100 }));
  for (let round = 0; round < 40; round++) {
    server.awaits("renew");
    server.replies({ iaNa: refused("NoBinding") });
    server.awaits("request");
    server.replies(na({ t1: 1, t2: 100 }));
  }
  const { heard } = server;
  expect(Math.min(...heard.slice(20).map(({ at }, index) => at - heard[index].at))).toBeGreaterThanOrEqual(20_000);
});
