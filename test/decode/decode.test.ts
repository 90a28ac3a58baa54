import { describe, expect, test } from "vitest";
import { CaptureReader } from "../../host/decode/capture.ts";
import { describeGroup } from "../../host/decode/multicast.ts";
import { explainFrame } from "../../host/decode/packet.ts";
import { renderPacket } from "../../host/decode/render.ts";
import { buildIcmp, buildPacket, buildUdp } from "../../host/net/packet.ts";
import { DEFAULT_DRAFT_CODES } from "../../host/wire/index.ts";
import { jsonLines, scratchFile, sixgate } from "../support/cli.ts";
import { pcap, pcapng } from "./files.ts";

const hex = (text) => Buffer.from(text.replace(/\s/g, ""), "hex");
const reply = (options) =>
  buildUdp({
    source: "fe80::1",
    destination: "fe80::2",
    sourcePort: 547,
    destinationPort: 546,
    payload: hex(`07abcdef ${options}`),
  });
const explain = (bytes, linkType = 101) =>
  explainFrame({ time: 0, linkType, bytes, wireLength: bytes.length }, 1, DEFAULT_DRAFT_CODES);

const MPL = "0068 0010 80 14 1770 01 0032 01 0003 01 0032 06 000a";
const PACKET = reply(MPL);

describe("capture files", () => {
  test.each([
    ["pcap", pcap, {}],
    ["big-endian pcap", pcap, { littleEndian: false }],
    ["nanosecond pcap", pcap, { nanoseconds: true }],
    ["pcapng", pcapng, {}],
    ["big-endian pcapng", pcapng, { littleEndian: false }],
  ])("%s reads the same a byte at a time", (_name, write, options) => {
    const reader = new CaptureReader();
    const frames = [...write([PACKET, PACKET], options)].flatMap((byte) => [...reader.push(Uint8Array.of(byte))]);
    reader.end();
    expect(frames.map(({ time, bytes }) => [time, [...bytes]])).toEqual([
      [0.5, [...PACKET]],
      [1.5, [...PACKET]],
    ]);
  });

  test.each([
    ["Ethernet", 1, "333300010002 020000000001 86dd"],
    ["two VLAN tags", 1, "333300010002 020000000001 88a8 0001 8100 0002 86dd"],
    ["Linux cooked", 113, "0000 0001 0006 0200000000010000 86dd"],
    ["Linux cooked version 2", 276, "86dd 0000 00000002 0001 00 06 0200000000010000"],
    ["raw IPv6", 229, ""],
  ])("the packet is found behind %s", (_name, linkType, header) => {
    expect(explain(Buffer.concat([hex(header), PACKET]), linkType)).toMatchObject({
      dhcpv6: { type: "reply" },
      problems: [],
    });
  });

  test("a cut-off capture prints what it holds and says where it ends", () => {
    const file = pcap([PACKET, PACKET, PACKET]);
    const { status, stdout, stderr } = sixgate(["decode", scratchFile("cut.pcap", file.subarray(0, -5)), "--json"]);
    expect(jsonLines(stdout).map(({ frame }) => frame)).toEqual([1, 2]);
    expect(stderr).toContain(`cut off at byte ${file.length - 5}`);
    expect(status).toBe(1);
  });

  test("a record that claims gigabytes is refused at once", () => {
    const file = pcap([PACKET]);
    file.writeUInt32LE(0x7fffffff, 32);
    expect(() => [...new CaptureReader().push(file)]).toThrow(/the record at byte 24 claims/);
  });

  test("a capture much larger than the heap streams through", () => {
    const bulk = buildUdp({
      source: "::1",
      destination: "::1",
      sourcePort: 1,
      destinationPort: 1,
      payload: Buffer.alloc(9000),
    });
    const input = pcap(Array(8000).fill(bulk));
    const env = { ...process.env, NODE_OPTIONS: "--max-old-space-size=24" };
    const { status, stdout } = sixgate(["decode", "-"], { input, env });
    expect([status, stdout.split("\n").at(-2)]).toEqual([0, "#8000 7999.000000 ::1 > ::1 udp 1 > 1, 9000 bytes"]);
  });

  test("what is no capture is named as such", () => {
    expect(sixgate(["decode", scratchFile("a.txt", "not a capture at all")])).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^sixgate: \S+: this is neither a pcap nor a pcapng file\n$/),
    });
  });
});

describe("packets", () => {
  test("MPL parameters are given in real units", () => {
    expect(explain(PACKET).dhcpv6.mplParameters).toMatchObject([
      {
        domain: "wildcard",
        proactive: true,
        seedLifetimeMs: 120_000,
        data: { k: 1, iminMs: 1000, imaxMs: 2000, expirations: 3 },
        control: { imaxMs: 64_000 },
      },
    ]);
    expect(renderPacket(explain(PACKET), 0)).toContain(
      "control: k 1, imin 1s, imax 1min4s, imax doublings 6, expirations 10",
    );
  });

  test.each([
    [reply(MPL.replace("80 14", "80 ff")), /TUNIT is 255/],
    [reply(MPL + MPL), /wildcard has two options/],
    [reply("0017 0020 00"), /./],
    [Buffer.from(PACKET).fill(1, 50, 51), /checksum is wrong/],
    [PACKET.subarray(0, 50), /shorter than its headers/],
    [
      buildIcmp(
        { source: "fe80::1", destination: "ff02::1", hopLimit: 64 },
        hex("86000000 40000708 00000000 00000000"),
      ),
      /hop limit is 64/,
    ],
    [buildIcmp({ source: "fe80::1", destination: "ff02::2" }, hex("85000000 00000000 0100 020000000001")), /length 0/],
  ])("an invalid packet gets a reason (%#)", (packet, reason) => {
    expect(explain(packet).problems).toEqual([expect.stringMatching(reason)]);
  });

  test("an encapsulated MPL message shows its seed and the packet inside", () => {
    const inner = buildUdp({
      source: "2001:db8::1",
      destination: "ff05::9",
      sourcePort: 1,
      destinationPort: 2,
      payload: hex("00"),
    });
    const outer = buildPacket(
      { source: "fe80::1", destination: "ff03::fc" },
      0,
      Buffer.concat([hex("2900 6d04 60 07 beef"), inner]),
    );
    expect(explain(outer)).toMatchObject({
      mpl: { seed: "beef", sequence: 7, largest: true },
      inner: { destination: "ff05::9" },
      problems: [],
    });
  });

  test("a control message lists the sequence numbers that its sender holds", () => {
    const control = buildIcmp({ source: "fe80::1", destination: "ff02::fc" }, hex("9f000000 fe 05 beef a1"));
    expect(explain(control).icmpv6.seeds).toEqual([
      { seed: "beef", seedIdBits: 16, minSequence: 254, buffered: [254, 0, 5] },
    ]);
  });

  test("status text stays text", () => {
    const text = renderPacket(explain(reply("000d 0009 0001 610a1b5b324a62")), 0);
    expect(text).toContain(String.raw`a\n\u001b[2Jb`);
  });
});

// The addresses are the examples of RFC 4291, 3306 and 3956.
test.each([
  ["ff02::1:ff0e:8c6c", { scope: "link-local", solicitedNode: "0e:8c:6c" }],
  ["ff05::101", { scope: "site-local", transient: false, name: "all NTP servers" }],
  ["ff3e:30:3ffe:ffff:1::1234", { scope: "global", embeddedPrefix: "3ffe:ffff:1::/48", groupId: 0x1234 }],
  ["ff38::8000:1", { scope: "organization-local", sourceSpecific: true }],
  ["ff7e:320:2001:db8:dead::1", { embeddedPrefix: "2001:db8::/32", rendezvousPoint: "2001:db8::3" }],
  ["ff3e:50:2001:db8::1", { problem: expect.stringContaining("length 80") }],
])("the multicast address %s is explained", (address, meaning) => {
  expect(describeGroup(address)).toMatchObject(meaning);
});
