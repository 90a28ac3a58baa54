/** Answers that are shaped otherwise than our own server's. */
import { expect, test } from "vitest";
import { encodeMessage } from "../../../host/wire/index.ts";
import { ADDRESS, addressesOf, bound, dnsOf, hex, na, PREFIX, pd, prefixesOf, refused, scene } from "./script.ts";

const NO_ADDRS_AVAIL = 2;
const NOT_ON_LINK = 4;
const NEW_PREFIX = "2001:db8:200::/56";

test("an IA that a Reply repeats is read each time", () => {
  for (const order of ["slice", "reverse"]) {
    const { bench, server } = bound(pd());
    server.awaits("renew");
    server.replies({
      iaPd: [...pd({}, { preferred: 0, valid: 0 }).iaPd, ...pd({}, { prefix: NEW_PREFIX }).iaPd][order](),
    });
    expect(prefixesOf(bench)).toEqual([NEW_PREFIX]);
  }
});

test("a Reply is refused whole if the repeat of an IA is cut short", () => {
  const { bench, server } = scene();
  server.awaits("solicit");
  server.sends(Uint8Array.of(...encodeMessage(server.answer("reply", pd())), ...hex("0019 0006 00000001 0000")));
  expect([prefixesOf(bench), bench.status().counters.drops]).toEqual([[], { malformed: 1 }]);
});

test("NoBinding inside a lease brings a Request, as it does inside the IA", () => {
  const { bench, server } = bound(pd());
  server.awaits("renew");
  const lease = "001a 001f 000007d0 00000bb8 38 20010db8010000000000000000000000  000d 0002 0003";
  const ia = hex(`0019 002f 00000001 00000000 00000000 ${lease}`);
  server.sends(Uint8Array.of(...encodeMessage(server.answer("reply", {})), ...ia));
  server.awaits("request", "1s");
  expect(prefixesOf(bench)).toEqual([PREFIX]);
});

test("NotOnLink to a Renew or a Rebind ends the leases, wherever it stands", () => {
  for (const answer of [
    { status: { code: NOT_ON_LINK } },
    { iaNa: refused(NOT_ON_LINK), iaPd: refused(NOT_ON_LINK) },
  ]) {
    for (const type of ["renew", "rebind"]) {
      const { bench, server } = bound();
      if (type === "rebind") bench.restart();
      server.awaits(type);
      server.replies(answer);
      expect([addressesOf(bench), prefixesOf(bench)]).toEqual([[], []]);
      server.awaits("solicit", "2s");
    }
  }
});

test("NotOnLink inside the IA of a Reply to Confirm is no Success", () => {
  const { bench, server } = bound(na());
  bench.restart();
  server.awaits("confirm");
  server.replies({ iaNa: refused(NOT_ON_LINK) });
  server.awaits("solicit", "3s");
  expect(addressesOf(bench)).toEqual([]);
});

test("a late T1 with T2 = 0 still leaves time for a Renew", () => {
  const { bench, server, at } = bound(na({ t1: 2000, t2: 0 }));
  expect(server.awaits("renew").at - at).toBe(2_000_000);
  expect(server.listens("501s").at(-1).type).toBe("rebind");
  expect(addressesOf(bench)).toEqual([ADDRESS]);
});

test("information counts beside a status that is about leases", () => {
  const { bench, server } = scene({ mode: "stateless" });
  server.awaits("information-request");
  server.replies({ status: { code: NO_ADDRS_AVAIL }, dnsServers: ["2001:db8::53"] });
  expect(dnsOf(bench)).toEqual(["2001:db8::53"]);
});
