import { createHmac } from "node:crypto";
import { describe, expect, test } from "vitest";
import {
  DEFAULT_DRAFT_CODES,
  decodeMessage,
  encodeMessage,
  inspectMessage,
  signReconfigure,
  unwrapRelays,
  wrapRelayReplies,
} from "../../host/wire/index.ts";

const bytes = (hex) => new Uint8Array(Buffer.from(hex.replace(/\s/g, ""), "hex"));
const reply = (options) => bytes(`07 abcdef ${options}`);
const DB8 = "20010db8";
const ONE = `${DB8} 00000000 00000000 00000001`;
const ROUTER = "fe800000 00000000 00000000 00000001";
const ZERO = "00".repeat(16);

// The bytes are laid out from the figures of each option's specification.
const OPTIONS = [
  [
    "identifiers",
    "0001 000a 00030001020000000001 0002 0003 0004ff",
    { clientId: "00030001020000000001", serverId: "0004ff" },
  ],
  [
    "IA_NA",
    `0003 0028 00000001 0000003c 00000060 0005 0018 ${ONE} 00000078 ffffffff`,
    { iaNa: [{ iaid: 1, t1: 60, t2: 96, addresses: [{ address: "2001:db8::1", preferred: 120, valid: 0xffffffff }] }] },
  ],
  [
    "IA_TA with a status",
    "0004 000c 00000002 000d 0004 0002 6e6f",
    { iaTa: [{ iaid: 2, status: { code: "NoAddrsAvail", message: "no" } }] },
  ],
  [
    "IA_PD with the excluded prefix of RFC 6603's example",
    `0019 002f 00000003 00000000 00000000 001a 001f 00000001 00000002 3b ${DB8} deadbee0 00000000 00000000 0043 0002 40 78`,
    {
      iaPd: [
        {
          iaid: 3,
          t1: 0,
          t2: 0,
          prefixes: [
            { prefix: "2001:db8:dead:bee0::/59", preferred: 1, valid: 2, excluded: "2001:db8:dead:beef::/64" },
          ],
        },
      ],
    },
  ],
  [
    "IA_LL with quadrants",
    "008a 002a 00000004 00000001 00000002 008b 0012 0001 0006 0a0000000010 00000003 00000e10 008c 0004 0164 0332",
    {
      iaLl: [
        {
          iaid: 4,
          t1: 1,
          t2: 2,
          blocks: [{ hardwareType: 1, address: "0a:00:00:00:00:10", extraAddresses: 3, valid: 3600 }],
          quadrants: [
            { quadrant: 1, preference: 100 },
            { quadrant: 3, preference: 50 },
          ],
        },
      ],
    },
  ],
  [
    "flags and numbers",
    "000e 0000 0014 0000 0007 0001 ff 0008 0002 0064 0006 0004 0017 0068 0013 0001 05",
    {
      rapidCommit: true,
      reconfigureAccept: true,
      preference: 255,
      elapsedCentiseconds: 100,
      optionRequest: [23, 104],
      reconfigureType: "renew",
    },
  ],
  [
    "times",
    "0020 0004 00015180 0052 0004 0000003c 0053 0004 00000e10",
    { informationRefreshTime: 86400, solMaxRt: 60, infMaxRt: 3600 },
  ],
  [
    "classes",
    "000f 0003 0001 61 0010 0007 00000009 0001 62 0011 0009 00000009 0001 0001 63",
    {
      userClasses: [bytes("61")],
      vendorClasses: [{ enterprise: 9, classes: [bytes("62")] }],
      vendorOptions: [{ enterprise: 9, options: [{ code: 1, data: bytes("63") }] }],
    },
  ],
  ["DNS", `0017 0010 ${ONE} 0018 0008 0161 0162 00 0163 00`, { dnsServers: ["2001:db8::1"], searchList: ["a.b", "c"] }],
  [
    "NTP",
    `0038 0014 0001 0010 ${ONE} 0038 0007 0003 0003 017400`,
    { ntpServers: [[{ address: "2001:db8::1" }], [{ name: "t" }]] },
  ],
  [
    "a partial FQDN",
    "0027 0004 01 027063",
    { fqdn: { name: "pc", partial: true, serverUpdates: true, overridden: false, noUpdates: false } },
  ],
  [
    "MPL parameters",
    "0068 0010 80141770010032010003010032 06000a",
    { mplParameters: [bytes("8014177001003201000301003206000a")] },
  ],
  [
    "routers, the last without a length byte",
    `fde9 002b ${ROUTER} 0708 06 020000000001 ${ONE} 003c`,
    {
      defaultRouters: [
        { address: "fe80::1", lifetime: 1800, mac: "02:00:00:00:00:01" },
        { address: "2001:db8::1", lifetime: 60 },
      ],
    },
  ],
  [
    "a route",
    `fdea 0025 05 10 000a 20 ${DB8} 000000000000000000000000 ${ROUTER}`,
    { routes: [{ preference: 5, tos: 16, metric: 10, prefix: "2001:db8::/32", nextHop: "fe80::1" }] },
  ],
  [
    "a refused preferred prefix",
    `0004 0014 00000001 fdeb 000c 24 ${DB8}10 000d 0002 fde9`,
    {
      iaTa: [
        { iaid: 1, preferredPrefixes: { prefixes: ["2001:db8:1000::/36"], status: { code: "OptionUnsupported" } } },
      ],
    },
  ],
  [
    "a suffix and an unknown option",
    "fdec 0003 016100 0000 0001 aa",
    { domainSuffix: "a", other: [{ code: 0, data: bytes("aa") }] },
  ],
];

describe("the DHCPv6 codec", () => {
  test.each(OPTIONS)("reads and writes %s", (_, hex, options) => {
    const message = { type: "reply", transactionId: 0xabcdef, ...options };
    expect(decodeMessage(reply(hex))).toEqual(message);
    expect(encodeMessage(message)).toEqual(reply(hex));
  });

  test("takes other numbers for the drafts' options", () => {
    const codes = { ...DEFAULT_DRAFT_CODES, domainSuffix: 300 };
    expect(decodeMessage(reply("012c 0003 016100"), codes)).toMatchObject({ domainSuffix: "a" });
  });

  test("answers through the relays that a message came by", () => {
    const path = (type, inner) =>
      bytes(`${type} 01 ${ZERO} ${ONE} 0012 0001 07 0009 002a ${type} 00 ${ONE} ${ROUTER} 0009 0004 ${inner}`);
    const { message, hops } = unwrapRelays(decodeMessage(path("0c", "01000001")));
    expect(message).toEqual({ type: "solicit", transactionId: 1 });
    expect(encodeMessage(wrapRelayReplies({ type: "advertise", transactionId: 1 }, hops))).toEqual(
      path("0d", "02000001"),
    );
  });

  test("signs a Reconfigure over the message with a digest of zeros", () => {
    const key = bytes("11".repeat(16));
    const head = "0a000000 0013 0001 05 000b 001c 030100 0000000000000007 02";
    const digest = createHmac("md5", key)
      .update(bytes(head + ZERO))
      .digest("hex");
    const signed = signReconfigure({ type: "reconfigure", transactionId: 0, reconfigureType: "renew" }, key, 7n);
    expect(encodeMessage(signed)).toEqual(bytes(head + digest));
  });

  test.each([
    ["0003 0004 00000001", "option 3 (iaNa): cut short: 4 bytes needed, 0 left", true],
    ["0017 0010 00", "option 23 claims 16 bytes, but 1 are left", true],
    ["000e 0001 00", "option 14 (rapidCommit): 1 bytes too long", true],
    ["00", "1 stray bytes after the last option", true],
    ["fdec 0006 016100 016200", "option 65004 (domainSuffix): holds 2 names, not one", true],
    ["0018 0002 c00c", "option 24 (searchList): a name is compressed, too long or cut short", true],
    ["0003 000c 00000001 00000002 00000001", "option 3 (iaNa): T1 2 is above T2 1", false],
    ["008c 0002 0001", "option 140 (slapQuadrant) does not belong here", false],
    ["000e 0000 000e 0000", "option 14 (rapidCommit): may appear only once", false],
  ])("gives a reason for %s", (hex, reason, malformed) => {
    expect(inspectMessage(reply(hex)).problems).toEqual([{ reason, malformed }]);
  });

  test("refuses relay messages nested without end", () => {
    let message = { type: "solicit", transactionId: 1 };
    for (let hopCount = 0; hopCount < 200; hopCount++) {
      message = { type: "relay-forward", hopCount, linkAddress: "::", peerAddress: "::", message };
    }
    expect(() => decodeMessage(encodeMessage(message))).toThrow("nest more than 32 deep");
  });
});
