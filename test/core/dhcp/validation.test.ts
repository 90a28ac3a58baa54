import { expect, test } from "vitest";
import { encodeMessage } from "../../../host/wire/index.ts";
import {
  ADDRESS,
  addressesOf,
  both,
  bound,
  CLIENT,
  dnsOf,
  hex,
  na,
  OTHER_SERVER,
  PREFIX,
  pd,
  prefixesOf,
  refusals,
  scene,
  stateOf,
} from "./script.ts";

const raw = (code, data) => ({ code, data: hex(data) });

/** Every kind of exchange, each just after its first message. */
function exchanges() {
  const soliciting = scene();
  soliciting.server.awaits("solicit");
  const requesting = scene();
  requesting.server.awaits("solicit");
  requesting.server.advertises(both());
  requesting.server.awaits("request");
  const renewing = bound();
  renewing.server.awaits("renew");
  const rebinding = bound();
  rebinding.bench.restart();
  rebinding.server.awaits("rebind");
  const confirming = bound(na());
  confirming.bench.restart();
  confirming.server.awaits("confirm");
  const releasing = bound();
  void releasing.bench.gateway.stop({ release: true });
  releasing.server.awaits("release");
  const informing = scene({ mode: "stateless" });
  informing.server.awaits("information-request");
  return [soliciting, requesting, renewing, rebinding, confirming, releasing, informing];
}

test("a wrong transaction id or a foreign or missing DUID changes nothing in any exchange", () => {
  for (const { bench, server } of exchanges()) {
    const faults = [
      [{ transactionId: server.last.transactionId ^ 0x800000 }, "wrong-transaction"],
      [{ clientId: OTHER_SERVER }, "wrong-client"],
      [{ clientId: `${CLIENT}00` }, "wrong-client"],
      [{ clientId: undefined }, "wrong-client"],
      [{ serverId: undefined }, "wrong-server"],
      [{ serverId: "0001" }, "wrong-server"],
      [{ serverId: "00".repeat(131) }, "wrong-server"],
      ...(server.last.serverId ? [[{ serverId: OTHER_SERVER }, "wrong-server"]] : []),
    ];
    for (const [fault, reason] of faults) {
      expect(refusals(bench, () => server.replies({ ...both(), solMaxRt: 60, ...fault }))).toEqual([reason]);
    }
    const before = stateOf(bench);
    server.replies(both());
    expect(stateOf(bench)).not.toBe(before);
  }
});

test("messages that only servers and relays take are dropped, and so is an answer to nothing", () => {
  const { bench, server } = scene();
  server.awaits("solicit");
  const message = encodeMessage(server.answer("reply", both()));
  for (const type of [0, 1, 3, 4, 5, 6, 8, 9, 11, 12, 13, 200]) {
    expect(refusals(bench, () => server.sends(message.with(0, type)))).toEqual(["unexpected-message"]);
  }
  server.sends(message);
  for (const type of [2, 7])
    expect(refusals(bench, () => server.sends(message.with(0, type)))).toEqual(["unexpected-message"]);
});

test("a Reply that is cut off inside any option is dropped whole", () => {
  const { bench, server } = scene();
  server.awaits("solicit");
  const head = encodeMessage(server.answer("reply", na()));
  const whole = encodeMessage(server.answer("reply", both()));
  const cuts = [
    0,
    1,
    2,
    3,
    ...Array.from({ length: whole.length - head.length - 1 }, (_, index) => head.length + 1 + index),
  ];
  for (const length of cuts)
    expect(refusals(bench, () => server.sends(whole.subarray(0, length)))).toEqual(["truncated"]);
});

test("a broken IA spoils the whole Reply, however good the rest is", () => {
  const { bench, server } = scene();
  server.awaits("solicit");
  const header = "00000001 00000000 00000000";
  const prefix = "00000009 00000009 38 20010db8010000000000000000000000";
  const bodies = [
    "",
    "0000",
    "00000001 00000000",
    `${header} 001a 0019 0000`,
    `${header} 001a 0002 0000`,
    `${header} 001a 001c ${prefix} 000d00`,
  ];
  for (const body of bodies) {
    const reply = { ...na(), dnsServers: ["2001:db8::53"], other: [raw(25, body)] };
    expect(refusals(bench, () => server.replies(reply))).toEqual(["malformed"]);
  }
});

test("an option of code 0 and IAs that were not asked for are skipped, and the rest is read", () => {
  const stranger = { iaid: 77, t1: 1, t2: 2, addresses: [{ address: "2001:db8::77", preferred: 9, valid: 9 }] };
  const { bench, server, at } = bound({
    other: [raw(0, ""), raw(0, "beef")],
    iaTa: [{ iaid: 1, addresses: stranger.addresses }],
    iaNa: [stranger, { other: [raw(0, "00")], ...na().iaNa[0] }],
    ...pd(),
    dnsServers: ["2001:db8::53"],
  });
  expect([...addressesOf(bench), ...prefixesOf(bench), ...dnsOf(bench)]).toEqual([ADDRESS, PREFIX, "2001:db8::53"]);
  expect(server.awaits("renew").at).toBe(at + 1_000_000);
});

test("status text and names with a newline, an escape byte or a command stay text", () => {
  const hostile = "a\n\x1b[2J$(reboot)";
  const name = Uint8Array.of(hostile.length, ...Buffer.from(hostile), 0);
  const { bench } = bound({
    iaNa: [{ iaid: 1, t1: 0, t2: 0, status: { code: "NoAddrsAvail", message: hostile } }],
    ...pd({ other: [{ code: 65004, data: name }] }),
    other: [{ code: 24, data: name }],
  });
  const [{ detail }] = bench.named("notice");
  expect(detail).toMatch(/^[ -~]*reboot[ -~]*$/);
  const escaped = "a\\010\\027\\0912J\\036\\040reboot\\041";
  expect([bench.status().links[0].suffix, ...bench.status().dns.search]).toEqual([escaped, escaped]);
});

test("the client renews in the middle of a flood", () => {
  const { bench, server, clock } = bound(na({ t1: 5, t2: 50 }));
  for (let count = 0; count < 1000; count++) {
    server.replies({ ...na({}, { preferred: 0, valid: 0 }), transactionId: count });
    clock.advance("4ms");
  }
  server.awaits("renew", 0);
  server.replies(na());
  expect(bench.status().addresses.at(-1)).toMatchObject({ address: ADDRESS, validSeconds: 3000 });
});
