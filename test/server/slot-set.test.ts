import fc from "fast-check";
import { expect, test } from "vitest";
import { SlotSet } from "../../host/server/slot-set.ts";
import { addressIn, duidOf, ia, LINK, testServer } from "./support.ts";

test("the next free slot is the one that a plain search finds", () => {
  const run = fc.record({ start: fc.nat(2100), length: fc.nat(1500), isUsed: fc.boolean() });
  const property = fc.property(
    fc.constantFrom(1, 31, 32, 33, 1024, 2100),
    fc.array(run),
    fc.array(fc.nat(2200)),
    (size, runs, starts) => {
      const [set, model] = [new SlotSet(size), new Array(size).fill(false)];
      for (const { start, length, isUsed } of [{ start: 0, length: size, isUsed: true }, ...runs]) {
        model.fill(isUsed, start, start + length);
        for (let slot = start; slot < Math.min(start + length, size); slot++) set[isUsed ? "add" : "delete"](slot);
      }
      for (const start of [0, ...starts]) expect(set.nextFree(start) ?? -1).toBe(model.indexOf(false, start));
    },
  );
  fc.assert(property, { seed: 1 });
});

test("slots past 2^32 are kept apart", () => {
  const set = new SlotSet(2 ** 48);
  set.add(2 ** 48 - 1);
  expect([set.nextFree(2 ** 48 - 1), set.nextFree(2 ** 32 - 1)]).toEqual([undefined, 2 ** 32 - 1]);
});

test("a pool is used to its last address, each once", () => {
  const { ask } = testServer({ links: [{ ...LINK, address_pools: ["2001:db8:1::1:0/118"] }] });
  const addresses = Array.from({ length: 1025 }, (_, client) =>
    addressIn(ask("request", { clientId: duidOf(client), iaNa: ia() })),
  );
  expect(addresses.pop()).toBeUndefined();
  expect(new Set(addresses.filter(Boolean)).size).toBe(1024);
});
