import fc from "fast-check";
import ipaddr from "ipaddr.js";
import { expect, test } from "vitest";
import { addressBytes, addressFromBigInt, addressToBigInt, readAddress } from "../../host/net/address.ts";
import { runs } from "../fuzz/runs.ts";

test("addresses are read and spelt as ipaddr.js does", () => {
  const groups = fc.array(fc.oneof(fc.constant(0), fc.nat(0xffff)), { minLength: 8, maxLength: 8 });
  const property = fc.property(fc.oneof(groups, fc.ipV6()), (given) => {
    const theirs = typeof given === "string" ? ipaddr.IPv6.parse(given) : new ipaddr.IPv6(given);
    const [bytes, text] = [Uint8Array.from(theirs.toByteArray()), theirs.toRFC5952String()];
    expect(readAddress(bytes)).toBe(text);
    expect(addressBytes(typeof given === "string" ? given : text)).toEqual(bytes);
    expect(addressFromBigInt(addressToBigInt(text))).toBe(text);
  });
  fc.assert(property, runs(2000));
  expect(() => addressBytes("2001:db8::1::2")).toThrow();
});
