/** The client takes the answers that other servers gave other clients, and agrees with tshark on what they hold. */
import { join } from "node:path";
import { expect, test } from "vitest";
import { addressesOf, dnsOf, dropsOf, hex, prefixesOf, scene, stateOf } from "../core/dhcp/script.ts";
import { tsharkFields } from "./support/capture.ts";

const folder = process.env.SIXGATE_CAPTURES;
if (!folder) throw new Error("set SIXGATE_CAPTURES to the folder of captures from other implementations");

const FIELDS = [
  "duid.bytes",
  "iaaddr.ip",
  "iaprefix.pref_addr",
  "iaprefix.pref_len",
  "dns_server",
  "search_list_entry",
];
const list = (field) => (field ? field.split(",") : []);

test.each([
  ["dhcpv6-ia-na.pcap", { iaid: 0x02030405 }],
  ["dhcpv6-ia-pd.pcap", { iaid: 0x02030405 }],
  ["dhcpv6-ia-ta.pcap", { iaid: 0x02030405, temporary_address: true }],
  ["dhcpv6-rfc6355-duid-uuid.pcap", { iaid: 0x39e71484 }],
  ["dhcpv6-domain-list.pcap", { mode: "stateless" }],
])("the client takes the Reply in %s", (name, dhcp) => {
  const fields = ["udp.payload", ...FIELDS.map((field) => `dhcpv6.${field}`)];
  const [[payload, duids, addresses, prefix, length, dns, search]] = tsharkFields(
    join(folder, name),
    "dhcpv6.msgtype == 7",
    fields,
  );
  const { bench, server, clock } = scene(
    { duid: list(duids)[0] },
    { config: { link: [{ name: "wan", role: "uplink", dhcp }] } },
  );
  const answers = (type) =>
    server.sends(hex(type + server.last.transactionId.toString(16).padStart(6, "0") + payload.slice(8)));

  if (dhcp.mode) server.awaits("information-request");
  else {
    server.awaits("solicit");
    answers("02");
    expect(server.awaits("request").serverId).toBe(list(duids)[1]);
  }
  answers("07");
  clock.advance("2s");
  expect([stateOf(bench), dropsOf(bench)]).toEqual([dhcp.mode ? "informed" : "bound", {}]);
  expect(addressesOf(bench)).toEqual(list(addresses));
  expect(prefixesOf(bench)).toEqual(prefix ? [`${prefix}/${length}`] : []);
  expect(dnsOf(bench)).toEqual(list(dns));
  expect(bench.status().dns.search.map((domain) => `${domain}.`)).toEqual(list(search));
});
