import { expect, test } from "vitest";
import { encodeConfig } from "../../../host/config/encode.ts";
import { parseConfig } from "../../../host/config/schema.ts";
import { ScriptedServer, scene } from "./script.ts";

test("a wrong key is named with its line and its cure", () => {
  const cases = [
    ['[dhcp]\nduid = "mac"', /:2: dhcp.duid is "mac"; write "ll", "llt"/],
    ['[dhcp]\nduid = "en:4294967296:01"', /dhcp.duid is .*; write/],
    ['[dhcp]\nduid = "0001"', /dhcp.duid has 2 bytes; a DUID has 3 to 130/],
    ["[dhcp]\nrequest_options = [3]", /is 3, which belongs to the protocol itself/],
    ['[dhcp]\npreferred_prefixes = ["::/0"]', /has length 0/],
    ['[dhcp]\nroute_retry = "1s"', /the least allowed is 1min/],
    ['[dhcp.mac]\npolicy = "fixed"\nquadrants = { sai = 1 }', /:3: dhcp.mac.quadrants stands beside policy/],
    ['[relay]\nservers = ["::"]', /is unspecified/],
  ];
  for (const [toml, message] of cases) expect(() => parseConfig(toml)).toThrow(message);
});

test("options that outgrow the module's room are refused", () => {
  const config = parseConfig(`[dhcp]\nsend_options = [{ code = 17, data = "${"00".repeat(200)}" }]`);
  expect(() => encodeConfig(config)).toThrow(/take \d+ bytes and the module has room for \d+; shorten them/);
});

test("a link's own dhcp table overrides [dhcp]", () => {
  const link = [
    { name: "wan", role: "uplink", dhcp: { mode: "stateless" } },
    { name: "wan2", role: "uplink", dhcp: { iaid: 77, prefix_length: 48, mac: false } },
  ];
  const { bench, server } = scene(
    { address: false, prefix_length: 60, mac: {} },
    { links: ["wan", "wan2"], config: { link } },
  );
  server.awaits("information-request");
  const { iaNa, iaPd, iaLl } = new ScriptedServer(bench, "wan2").awaits("solicit");
  expect([iaNa, iaLl, iaPd]).toMatchObject([undefined, undefined, [{ iaid: 77, prefixes: [{ prefix: "::/48" }] }]]);
});
