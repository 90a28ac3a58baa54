/** Messages that are mostly well-formed and about the same few clients and leases, so that they reach deep. */
import fc from "fast-check";
import { encodeMessage, MESSAGE_TYPES } from "../../host/wire/index.ts";
import { duidOf, relayed, SERVER_ID } from "./support.ts";

const of = fc.constantFrom;
const few = (item, maxLength = 2) => fc.array(item, { minLength: 1, maxLength });
const some = (required, optional) =>
  fc.record({ ...required, ...optional }, { requiredKeys: Object.keys(required), noNullPrototype: true });
const u32 = of(0, 1, 60, 0x7fffffff, 0xffffffff);
const iaid = fc.nat(2);
const address = of(
  "::",
  "2001:db8:1::",
  "2001:db8:1::10",
  "2001:db8:1::11",
  "2001:db8:1::20",
  "2001:db8:2::10",
  "fe80::1",
  "ff02::1",
);
const prefix = of(
  "2001:db8:100::/56",
  "2001:db8:100:100::/56",
  "2001:db8:100::/60",
  "2001:db8:1::/64",
  "2001:db8:1::10/128",
  "8000::/1",
);
const hint = fc.oneof(prefix, of("::/0", "::/60", "2001:db8:100::1/56"));
const name = of("pc", "printer", "pc.example.net", "-", "a".repeat(63));
const status = some({ code: of("Success", "NoBinding", "OptionUnsupported", 99) }, { message: of("no\n", "é") });
const quadrants = few(some({ quadrant: fc.nat(4), preference: fc.nat(2) }, {}), 4);
const lifetimes = { preferred: u32, valid: u32 };
const times = { iaid, t1: u32, t2: u32 };
const addresses = {
  addresses: few(some({ address, ...lifetimes }, { status })),
  preferredPrefixes: some({ prefixes: few(prefix) }, { status }),
};
const block = some(
  {
    hardwareType: of(1, 1, 6, 27),
    address: of("00:00:00:00:00:00", "0e:00:00:00:00:02", "ff:ff:ff:ff:ff:ff", "0e:01", ""),
    extraAddresses: u32,
    valid: u32,
  },
  {},
);
const ias = (ia) => fc.uniqueArray(ia, { minLength: 1, maxLength: 2, selector: (each) => each.iaid });

const clientMessage = some(
  {
    type: fc.oneof(
      of("solicit", "request", "renew", "rebind", "release", "decline"),
      of(...Object.keys(MESSAGE_TYPES)),
    ),
    transactionId: fc.nat(3),
    clientId: fc.nat(3).map(duidOf),
  },
  {
    iaNa: ias(some(times, addresses)),
    iaTa: ias(some({ iaid }, addresses)),
    iaPd: ias(some(times, { prefixes: few(some({ prefix: hint, ...lifetimes }, {})), domainSuffix: name })),
    iaLl: ias(some(times, { blocks: few(block), quadrants })),
    optionRequest: fc.subarray([23, 24, 32, 39, 56, 67, 104, 65001, 65002, 65004]),
    rapidCommit: fc.constant(true),
    reconfigureAccept: fc.constant(true),
    fqdn: some(
      { name, partial: fc.boolean(), serverUpdates: fc.boolean(), overridden: fc.boolean(), noUpdates: fc.boolean() },
      {},
    ),
    defaultRouters: few(some({ address, lifetime: fc.nat(0xffff) }, { mac: of("02:00:00:00:00:01", "01") })),
    routes: few(
      some({ preference: fc.nat(255), tos: fc.nat(255), metric: fc.nat(0xffff), prefix, nextHop: address }, {}),
    ),
    ntpServers: few(few(fc.oneof(some({ address }, {}), some({ name }, {})))),
    other: few(some({ code: of(0, 10, 999), data: fc.uint8Array({ maxLength: 8 }) }, {})),
  },
).map((message) =>
  ["request", "renew", "release", "decline"].includes(message.type) ? { ...message, serverId: SERVER_ID } : message,
);

const hop = some(
  { linkAddress: address, peerAddress: address },
  { interfaceId: fc.uint8Array({ maxLength: 3 }), quadrants, downstreamPort: fc.nat(2) },
);

export const anyMessage = fc
  .tuple(clientMessage, fc.oneof(fc.constant([]), fc.array(hop, { maxLength: 3 })))
  .map(([message, hops]) => relayed(message, ...hops));

/** Overwrites a few bytes, and may cut the end off. */
export const damage = fc
  .tuple(
    fc.array(fc.tuple(fc.nat(), fc.oneof(of(0, 1, 0x80, 0xff), fc.nat(255))), { maxLength: 3 }),
    fc.oneof(fc.constant(0), fc.nat(40)),
  )
  .map(([writes, cut]) => (bytes) => {
    const copy = Uint8Array.from(bytes);
    for (const [at, value] of writes) copy[at % copy.length] = value;
    return copy.subarray(0, Math.max(0, copy.length - cut));
  });

export const anyPacket = fc
  .tuple(anyMessage, fc.option(damage, { freq: 2 }))
  .map(([message, harm]) => (harm ? harm(encodeMessage(message)) : encodeMessage(message)));
