import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { pcap } from "../decode/files.ts";
import { jsonLines, scratchFile, sixgate } from "../support/cli.ts";
import { tsharkFields } from "./support/capture.ts";
import { execute } from "./support/process.ts";

const folder = process.env.SIXGATE_CAPTURES;
if (!folder) throw new Error("set SIXGATE_CAPTURES to the folder of captures from other implementations");

const MESSAGE_TYPES =
  "- solicit advertise request confirm renew rebind reply release decline reconfigure information-request".split(" ");

const ias = ({ dhcpv6: m = {} }) => [...(m.iaNa ?? []), ...(m.iaTa ?? []), ...(m.iaPd ?? [])];
const addresses = (p) => ias(p).flatMap((ia) => ia.addresses ?? []);
const prefixes = (p) => ias(p).flatMap((ia) => ia.prefixes ?? []);
const options = (p, code) => (p.icmpv6?.options ?? []).filter((option) => option.code === code);
const ntp = (p, key) => (p.dhcpv6?.ntpServers ?? []).flat().map((source) => source[key]);
const hex = (number, digits) => number?.toString(16).padStart(digits, "0");
const bit = (flag) => (flag === undefined ? undefined : Number(flag));
const absolute = (name) => name && `${name}.`;

/** For each field of tshark's, the same value from our explanation. */
const FIELDS = {
  "frame.len": (p) => p.length,
  "ipv6.src": (p) => p.source,
  "ipv6.dst": (p) => p.destination,
  "ipv6.hlim": (p) => p.hopLimit,
  "udp.dstport": (p) => p.udp?.destinationPort,
  "dhcpv6.msgtype": (p) => p.dhcpv6 && MESSAGE_TYPES.indexOf(p.dhcpv6.type),
  "dhcpv6.xid": (p) => p.dhcpv6 && `0x${hex(p.dhcpv6.transactionId, 6)}`,
  "dhcpv6.duid.bytes": (p) =>
    Object.entries(p.dhcpv6 ?? {}).flatMap(([key, id]) => (/^(client|server)Id$/.test(key) ? id : [])),
  "dhcpv6.iaid.t1": (p) => ias(p).map((ia) => ia.t1),
  "dhcpv6.iaid.t2": (p) => ias(p).map((ia) => ia.t2),
  "dhcpv6.iaaddr.ip": (p) => addresses(p).map((a) => a.address),
  "dhcpv6.iaaddr.pref_lifetime": (p) => addresses(p).map((a) => a.preferred),
  "dhcpv6.iaaddr.valid_lifetime": (p) => addresses(p).map((a) => a.valid),
  "dhcpv6.iaprefix.pref_addr": (p) => prefixes(p).map((a) => a.prefix.split("/")[0]),
  "dhcpv6.iaprefix.pref_len": (p) => prefixes(p).map((a) => a.prefix.split("/")[1]),
  "dhcpv6.iaprefix.valid_lifetime": (p) => prefixes(p).map((a) => a.valid),
  "dhcpv6.requested_option_code": (p) => p.dhcpv6?.optionRequest,
  "dhcpv6.dns_server": (p) => p.dhcpv6?.dnsServers,
  "dhcpv6.search_list_entry": (p) => p.dhcpv6?.searchList?.map(absolute),
  "dhcpv6.ntpserver.addr": (p) => ntp(p, "address"),
  "dhcpv6.ntpserver.mc_addr": (p) => ntp(p, "multicast"),
  "dhcpv6.ntpserver.fqdn": (p) => ntp(p, "name").map(absolute),
  "icmpv6.type": (p) => p.icmpv6?.typeNumber,
  "icmpv6.opt.type": (p) => p.icmpv6?.options?.map((option) => option.code),
  "icmpv6.nd.ns.target_address": (p) => p.icmpv6?.target,
  "icmpv6.nd.ra.router_lifetime": (p) => p.icmpv6?.routerLifetimeSeconds,
  "icmpv6.nd.ra.flag.m": (p) => bit(p.icmpv6?.managed),
  "icmpv6.nd.ra.flag.o": (p) => bit(p.icmpv6?.other),
  "icmpv6.opt.nonce": (p) => options(p, 14).map((option) => option.nonce),
  "icmpv6.opt.prefix": (p) => options(p, 3).map((option) => option.prefix.split("/")[0]),
  "icmpv6.opt.prefix.valid_lifetime": (p) => options(p, 3).map((option) => option.validSeconds),
  "icmpv6.opt.rdnss": (p) => options(p, 25).flatMap((option) => option.servers),
  "icmpv6.opt.dnssl": (p) => options(p, 31).flatMap((option) => option.domains),
  "icmpv6.opt.mtu": (p) => options(p, 5).map((option) => option.mtu),
  "icmpv6.opt.src_linkaddr": (p) => options(p, 1).map((option) => option.address),
  "icmpv6.mld.maximum_response_code": (p) => p.icmpv6?.maxResponseMs,
  "icmpv6.mldr.mar.multicast_address": (p) => p.icmpv6?.records?.map((record) => record.group),
  "ipv6.opt.mpl.sequence": (p) => p.mpl && `0x${hex(p.mpl.sequence, 2)}`,
  "icmpv6.mpl.seed_info.min_sequence": (p) => p.icmpv6?.seeds?.map((seed) => seed.minSequence),
  "icmpv6.mpl.seed_info.sequence": (p) => p.icmpv6?.seeds?.flatMap((seed) => seed.buffered),
};

function decode(file) {
  const { status, stdout, stderr } = sixgate(["decode", file, "--json"]);
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  return jsonLines(stdout);
}

function expectAgreement(file) {
  const names = Object.keys(FIELDS);
  const theirs = tsharkFields(file, "frame", names).map((row) =>
    Object.fromEntries(names.map((name, n) => [name, row[n]])),
  );
  const ours = decode(file).map((packet) =>
    Object.fromEntries(
      names.map((name) => [
        name,
        [FIELDS[name](packet)]
          .flat()
          .filter((value) => value !== undefined)
          .join(","),
      ]),
    ),
  );
  expect(theirs.length).toBeGreaterThan(0);
  expect(ours).toEqual(theirs);
}

const files = readdirSync(folder).filter((name) => name.endsWith(".pcap"));

test.each(files)("decode agrees with tshark on %s", (name) => expectAgreement(join(folder, name)));

test("decode agrees with tshark on the packets of Contiki-NG", () => {
  const listed = readFileSync(join(folder, "README.md"), "utf8").matchAll(
    /^(?:data|control) +([0-9a-f\s]+?)(?=\n\S)/gm,
  );
  const packets = [...listed].map(([, text]) => Buffer.from(text.replace(/\s/g, ""), "hex"));
  expect(packets).toHaveLength(2);
  expectAgreement(scratchFile("contiki.pcap", pcap(packets)));
});

test("decode reads the pcapng that Wireshark writes like the pcap that it came from", () => {
  const [original, converted] = [join(folder, "icmpv6.pcap"), scratchFile("converted.pcapng", "")];
  execute(["editcap", "-F", "pcapng", original, converted]);
  const inMilliseconds = (packet) => ({ ...packet, time: Math.round(packet.time * 1000) });
  expect(decode(converted).map(inMilliseconds)).toEqual(decode(original).map(inMilliseconds));
});
