import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { loadConfig, parseConfig } from "../../host/config/schema.ts";
import { address, duid, mac, prefix } from "../../host/config/values.ts";
import { formatDuration, parseDuration } from "../../host/duration.ts";
import { scratchFile, sixgate } from "../support/cli.ts";

const CLEAN = '# Mât 7\n[[link]]\nname = "wan0"\nrole = "uplink"\nlatency = "20ms"\n';

const utf16 = (text) => Buffer.from(text, "utf16le");

test.each([
  ["a byte order mark", `\ufeff${CLEAN}`],
  ["CRLF", CLEAN.replaceAll("\n", "\r\n")],
  ["UTF-16 with a mark", utf16(`\ufeff${CLEAN}`)],
  ["big-endian UTF-16", utf16(`\ufeff${CLEAN}`).swap16()],
  ["UTF-16 without a mark", utf16(CLEAN)],
])("a file with %s reads like a clean one", (_name, content) => {
  expect(loadConfig(scratchFile("gateway.toml", content))).toEqual(parseConfig(CLEAN));
});

test.each([
  [
    "mac",
    "02:00:5e:0a:00:01",
    ["02-00-5E-0A-00-01", "0200.5e0a.0001", "02005E0A0001", "2:0:5e:a:0:1", " 02 00 5e 0a 00 01 "],
  ],
  ["address", "2001:db8::a", ["2001:0DB8:0:0:0:0:0:000A", "[2001:db8::a]", "2001:db8::0.0.0.10"]],
  ["duid", "00030001020000000001", ["00:03:00:01:02:00:00:00:00:01", "0:3:0:1:2:0:0:0:0:1", "0x00030001020000000001"]],
  ["prefix", "2001:db8::/48", ["2001:DB8:0::/48"]],
])("each %s reads the same in any usual spelling", (kind, plain, spellings) => {
  const schema = { address, duid, mac, prefix }[kind];
  for (const spelling of spellings) expect(schema.parse(spelling)).toEqual(schema.parse(plain));
});

test("durations read and print in the same forms", () => {
  expect(["500ms", "1.5 s", "30MIN", "1h30min", "infinite", "5", "1 fortnight"].map(parseDuration)).toEqual([
    500,
    1500,
    1_800_000,
    5_400_000,
    Infinity,
    undefined,
    undefined,
  ]);
  for (const ms of [0, 1, 1000, 1001, 59_999, 3_600_001, 2 ** 40]) expect(parseDuration(formatDuration(ms))).toBe(ms);
});

describe("an error names the line, the key and the cure", () => {
  const SECOND = `${CLEAN}\n[[link]]\nname = "mesh0"\n`;
  test.each([
    [`${SECOND}role = "mash"`, 'g.toml:9: link[2].role is "mash"; the allowed values are "uplink", "mesh", "lan"'],
    [`${SECOND}role = "mesh"\nlatancy = "1s"`, "g.toml:10: link[2].latancy is not a known key; did you mean latency?"],
    [`${SECOND}role = "mesh"\nlatency = "2min"`, "g.toml:10: link[2].latency is 2min; the most allowed is 1min"],
    [
      `${SECOND}role = "mesh"\nlatency = 20`,
      'g.toml:10: link[2].latency is 20; write a duration such as "500ms" or "30min"',
    ],
    [SECOND, "g.toml:7: link[2].role is missing"],
    [`${CLEAN}${CLEAN}`, 'g.toml:8: link[2].name is "wan0" again'],
    ["\n\n[code]", "g.toml:3: code is not a known key; did you mean codes?"],
    ["codes.domain_suffix = 65001", "g.toml:1: codes.domain_suffix is 65001, which default_router_list has"],
    ["[codes]\ndomain_suffix =", "g.toml:2: this is not valid TOML"],
    ['"a\\u001b[2J\\n" = 1', String.raw`a\x1b[2J\x0a is not a known key`],
  ])("%#", (text, message) => {
    expect(() => parseConfig(text, "g.toml")).toThrow(message);
  });

  test("a file in a legacy code page is refused with its line", () => {
    expect(() => loadConfig(scratchFile("g.toml", Buffer.from(`\n${CLEAN}`, "latin1")))).toThrow(
      "line 2 is not valid UTF-8",
    );
  });

  test("a file past the limit is refused", () => {
    expect(() => loadConfig(scratchFile("g.toml", Buffer.alloc(9 << 20, "#")))).toThrow("larger than 8 MiB");
  });
});

describe("sixgate check", () => {
  test("passes a good file, and never prints its key", () => {
    const key = "5a".repeat(32);
    const { status, stdout } = sixgate(["check", "--json", scratchFile("g.toml", `${CLEAN}[radio]\nkey = "${key}"`)]);
    expect([status, JSON.parse(stdout).link[0].latency, JSON.parse(stdout).radio.key]).toEqual([0, 20, "(hidden)"]);
  });

  test("gives one line and exit code 2 for a missing file", () => {
    expect(sixgate(["check", "absent.toml"])).toEqual({
      status: 2,
      stdout: "",
      stderr: "sixgate: absent.toml: no such file or directory\n",
    });
  });
});

test("every sample configuration is valid", () => {
  const samples = readdirSync("examples").filter((name) => name.endsWith(".toml"));
  expect(samples).toContain("esp32.toml");
  for (const name of samples) loadConfig(`examples/${name}`);
});

test("the JSON Schema describes the tables as they are written", () => {
  const { properties, additionalProperties } = JSON.parse(readFileSync("build/sixgate.schema.json", "utf8"));
  expect(additionalProperties).toBe(false);
  expect(properties.link.items).toMatchObject({
    required: ["name", "role"],
    properties: { latency: { type: "string", default: "10ms" } },
  });
});
