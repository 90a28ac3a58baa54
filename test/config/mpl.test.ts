import { expect, test } from "vitest";
import { encodeConfig } from "../../host/config/encode.ts";
import { parseConfig } from "../../host/config/schema.ts";
import { idleNode } from "../core/mpl/support.ts";

test("the defaults follow the slowest link of the domain, and a domain's keys beat those of [mpl]", () => {
  const link = [
    { name: "mesh", role: "mesh", latency: "5ms" },
    { name: "mesh2", role: "mesh", latency: "40ms" },
  ];
  const domains = [{ address: "ff05::fd", links: ["mesh"], data: { k: 3 } }];
  const node = idleNode({ data: { k: 2, expirations: 5 }, domains }, { links: ["mesh", "mesh2"], config: { link } });
  expect(node.status().domains.map(({ data }) => data)).toEqual([
    { k: 2, iminMs: 400, imaxMs: 400, expirations: 5 },
    { k: 3, iminMs: 50, imaxMs: 50, expirations: 5 },
  ]);
});

test.each([
  ['[mpl.data]\nimin = "3ms"', "gateway.toml:2: mpl.data.imin is 3ms; the least allowed is 10ms"],
  ['mpl.seed_id = "010203"', "mpl.seed_id has 3 bytes; write 2, 8 or 16"],
  ['mpl = { seed_id = "0102", seed_id_bits = 64 }', "mpl.seed_id_bits is 64, but seed_id has 16 bits"],
  ["mpl.seed_id_bits = 32", "the allowed values are 0, 16, 64, 128"],
  ['mpl.domains = [{ address = "ff02::fc" }]', "address does not reach beyond one link"],
  ['mpl.domains = [{ address = "nonsense" }]', "write a multicast address"],
  ['mpl.domains = [{ address = "ff05::1" }, { address = "FF05:0::1" }]', "is ff05::1 again"],
  ['mpl.domains = [{ address = "ff05::1" }, { address = "ff05::2" }]', "there is room for 1 beside ff03::fc"],
  ['mpl.domains = [{ address = "ff05::1", links = ["radio"] }]', '"radio", which is not a mesh link'],
  ['border.groups = [{ address = "ff03::1" }]', "address has a scope that never leaves the mesh"],
  ['border.groups = [{ address = "2001:db8::1" }]', "write a multicast address"],
  ["border.groups = [{}]", "address is missing; write a group, or a derive table"],
  ['border.groups = [{ address = "ff05::1", derive = { id = 1 } }]', "keep one of the two"],
  ['border.groups = [{ address = "ff3e::8000:1" }]', "is source-specific, so name its sender"],
  ['border.groups = [{ address = "ff05::1", source = "fe80::1" }]', "write the sender's global address"],
  ["border.groups = [{ derive = { id = 1 } }, { derive = { id = 1 } }]", "border.groups[2] repeats a group"],
])("%s is refused", (toml, message) => {
  expect(() => encodeConfig(parseConfig(toml, "gateway.toml"))).toThrow(message);
});

test("a derived group may share its id with a source-specific one", () => {
  const groups = '[{ address = "ff35::8000:1", source = "2001:db8::1" }, { derive = { id = 0x80000001 } }]';
  expect(parseConfig(`border.groups = ${groups}`).border.groups).toHaveLength(2);
});
