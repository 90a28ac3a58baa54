import { describe, expect, test } from "vitest";
import { decodeResponse } from "../../host/dns/message.ts";
import { sign, verify } from "../../host/dns/tsig.ts";
import { dhcid, reverseName } from "../../host/dns/updates.ts";

const bytes = (hex) => Buffer.from(hex, "hex");
const KEY = { name: "gateway", algorithm: "hmac-sha256", secret: Buffer.from("sixgate-test-secret-0123456789ab") };

// An update from Knot's knsupdate, and knotd's response.
const SECONDS = 0x6b294612;
const UPDATE = "076578616d706c65036e65740000060001027063c00c001c000100000258001020010db8000000000000000000000001";
const TSIG = "07676174657761790000fa00ff00000000003d0b686d61632d7368613235360000006b294612012c0020";
const REQUEST_MAC = "15a7ae4cf86195a79babde82cb4249539d9d0ae24c0c07d005c0384e3abf64af";
const RESPONSE_MAC = "fad3296daae5e5e35d9bbd78271bf5881b71211101326a7a0f3bb69150a4bba0";
const RESPONSE = bytes(`31f6a8000001000000000001076578616d706c65036e65740000060001${TSIG}${RESPONSE_MAC}31f600000000`);

describe("TSIG", () => {
  test("signs as knsupdate does", () => {
    const { signed } = sign(bytes(`31f628000001000000010000${UPDATE}`), KEY, SECONDS);
    expect(Buffer.from(signed).toString("hex")).toBe(
      `31f628000001000000010001${UPDATE}${TSIG}${REQUEST_MAC}31f600000000`,
    );
  });

  test("accepts Knot's response, but not when it is changed, late, or for another request", () => {
    const isAuthentic = (message, mac = REQUEST_MAC, now = SECONDS + 300) =>
      verify(message, decodeResponse(message), KEY, bytes(mac), now).isAuthentic;
    const refused = Uint8Array.from(RESPONSE).fill(5, 3, 4);
    expect(isAuthentic(RESPONSE)).toBe(true);
    expect([
      isAuthentic(refused),
      isAuthentic(RESPONSE, RESPONSE_MAC),
      isAuthentic(RESPONSE, REQUEST_MAC, SECONDS + 301),
    ]).toEqual([false, false, false]);
  });
});

test("a name that points at itself is refused", () => {
  expect(() => decodeResponse(bytes("000180000001000000000000c00c00060001"))).toThrow("a name has no end");
});

test("the DHCID is that of RFC 4701's example", () => {
  const digest = dhcid({ duid: "00010006412df166010203040506", name: "chi6.example.com" });
  expect(Buffer.from(digest).toString("base64")).toBe("AAIBY2/AuCccgoJbsaxcQc9TUapptP69lOjxfNuVAA2kjEA=");
});

test("the reverse name is that of RFC 3596's example", () => {
  expect(reverseName("4321:0:1:2:3:4:567:89ab")).toBe(
    "b.a.9.8.7.6.5.0.4.0.0.0.3.0.0.0.2.0.0.0.1.0.0.0.0.0.0.0.1.2.3.4.ip6.arpa",
  );
});
