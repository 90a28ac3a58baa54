import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parseConfig } from "../../host/config/schema.ts";
import { buildImages, readImageHeader } from "../../host/flash/image.ts";
import { findLayout, findPartitionTable, partitionsOf, STANDARD_LAYOUT } from "../../host/flash/partitions.ts";
import { withBoardLinks } from "../../host/flash/payloads.ts";
import { findPort } from "../../host/flash/port.ts";
import { encodeSettings } from "../../host/flash/settings.ts";
import { scratchFolder } from "../support/cli.ts";
import { changed, PARTITIONS, partitionTable } from "./support.ts";

const fixture = (name) => readFileSync(new URL(`fixtures/${name}-v1.bin`, import.meta.url));
const RADIO = '[radio]\nkey = "000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f"\n';
const settingsOf = (toml) => encodeSettings(withBoardLinks(parseConfig(toml), "test"));

describe("the images of a slot", () => {
  // The fixtures were packed from the documented layout with Python's struct and zlib.
  test("have the layout of version 1", () => {
    const settings = settingsOf(`${RADIO}[board]
      country = "de"
      wifi = { ssid = "uplink", password = "uplink-password" }
      access_point = { ssid = "lan", password = "lan-password" }`);
    const config = Buffer.concat([settings, Buffer.from("core configuration")]);
    expect(buildImages({ module: Buffer.from("0061736d01000000", "hex"), config }, 7)).toEqual({
      module: fixture("module"),
      config: fixture("config"),
    });
    expect(readImageHeader("config", fixture("config"))).toMatchObject({ generation: 7, marks: 0xff });
  });

  test("do not count when cut short or of the other kind", () => {
    const image = fixture("config");
    for (let length = 0; length < image.length; length++) {
      expect(readImageHeader("config", image.subarray(0, length))).toBeUndefined();
    }
    expect(readImageHeader("module", image)).toBeUndefined();
  });

  test.each([
    ["a node searches", RADIO, [255, 255, 0, 255, 0]],
    ["a gateway on a cable stays on channel 1", `${RADIO}[board]\nethernet = true`, [255, 0, 1, 255, 1]],
    ["a node may be given its channel", `${RADIO}[board]\nchannel = 6`, [255, 255, 0, 255, 6]],
    [
      "[[link]] tables come first",
      `[[link]]\nname = "mesh"\nrole = "mesh"\n${RADIO}[board]\nethernet = true`,
      [255, 1, 0, 255, 1],
    ],
  ])("number the links and set the channel: %s", (_, toml, start) => {
    expect([...settingsOf(toml).subarray(0, 5)]).toEqual(start);
  });
});

describe("the board's configuration", () => {
  const wifi = (password, more = "") => `[board]\n${more}\nwifi = { ssid = "net", password = ${password} }`;

  test.each([
    ["", "no uplink and no mesh"],
    [wifi('"hunter2"'), "board.wifi.password is not a WPA password"],
    [wifi("22222222"), "board.wifi.password is not valid; write text"],
    ['[board.wifi]\nssid = "net"', "board.wifi.password is missing"],
    [`[board.wifi]\nssid = "${"é".repeat(17)}"\npassword = ""`, "1 to 32 bytes"],
    [wifi('""', "channel = 6"), ":2: board.channel cannot be chosen"],
    [`${RADIO}[board]\nchannel = 13`, "set board.country"],
    [`${RADIO}[board.access_point]\nssid = "lan"\npassword = ""`, "set board.channel"],
    [`${RADIO}[board]\ncountry = "UK"`, "board.country is not a country code"],
    [`${RADIO}[board]\ncountry = "Germany"`, "board.country is not a country code"],
    ['[board]\nwifi = "net:hunter2"', "board.wifi is not valid; write a table with ssid and password"],
    ['radio = "22222222"', "radio is not valid; write a table with key"],
    ['[radio]\nkey = "hunter2"', "radio.key is not hexadecimal"],
    ['[radio]\nkey = "22222222"', "radio.key has 4 bytes; write 32"],
    [`[[link]]\nname = "eth0"\nrole = "uplink"\n${RADIO}`, 'no link "eth0"; its links are mesh'],
  ])("is refused, with no secret in the message: %s", (toml, message) => {
    expect(() => settingsOf(toml)).toThrow(message);
    expect(() => settingsOf(toml)).not.toThrow(/hunter2|22222222/);
  });
});

describe("the partitions", () => {
  test("of the firmware are aligned, apart, and fit a 4 MB chip", () => {
    let end = 0x9000;
    for (const { type, offset, size } of PARTITIONS) {
      expect([offset % (type === "app" ? 0x10000 : 0x1000), size % 0x1000]).toEqual([0, 0]);
      expect(offset).toBeGreaterThanOrEqual(end);
      end = offset + size;
    }
    expect(end).toBeLessThanOrEqual(4 << 20);
  });

  test("of the firmware are those that images for a factory assume", () => {
    expect(PARTITIONS.slice(-4)).toMatchObject(partitionsOf(STANDARD_LAYOUT));
  });

  test("are found by name, in a table that a large bootloader has moved", () => {
    const table = partitionTable(changed("sg_config_b", { offset: 0x3f_0000 }));
    const layout = findLayout(findPartitionTable(Buffer.concat([Buffer.alloc(0x5000, 0x17), table])), "the board");
    expect(layout).toMatchObject({ a: STANDARD_LAYOUT.a, b: { config: { offset: 0x3f_0000 } } });
  });

  test("are not taken from a damaged or an erased table", () => {
    expect(findPartitionTable(partitionTable().fill(1, 100, 101))).toBeUndefined();
    expect(findPartitionTable(Buffer.alloc(0x2000, 0xff))).toBeUndefined();
  });

  test.each([
    [{ label: "storage" }, "has no sg_config_a"],
    [{ encrypted: true }, "has sg_config_a encrypted"],
    [{ size: 0x800 }, "off the sector boundaries"],
  ])("are refused with %o", (change, message) => {
    const table = findPartitionTable(partitionTable(changed("sg_config_a", change)));
    expect(() => findLayout(table, "the board")).toThrow(message);
  });
});

test.skipIf(process.platform === "win32")("the port is found only when there is one USB serial port", () => {
  const devices = scratchFolder();
  const plug = (name) => writeFileSync(join(devices, name), "");
  plug("ttyS0");
  expect(() => findPort(devices)).toThrow("no board found");
  plug("ttyACM0");
  expect(findPort(devices)).toBe(join(devices, "ttyACM0"));
  plug("cu.usbserial-0001");
  expect(() => findPort(devices)).toThrow("choose one with --port");
});
