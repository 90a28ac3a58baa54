import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { modulePath } from "../../host/core/module.ts";
import { IMAGE_HEADER_BYTES, readImageHeader } from "../../host/flash/image.ts";
import {
  buildFolder,
  changed,
  GATEWAY_CONFIG,
  NODE_CONFIG,
  PARTITIONS,
  partitionTable,
  SECRETS,
} from "../flash/support.ts";
import { scratchFile, scratchFolder, sixgate } from "../support/cli.ts";
import { ESPTOOL_VERSIONS, installEsptool, mergeFolder } from "./flash/esptool.ts";
import { FakeChip } from "./flash/fake-chip.ts";
import { projectFile } from "./support/build.ts";

// From a socket esptool reads one byte at a time, so the slots that it reads back are as small as they can be.
const LITE = ["--config", NODE_CONFIG, "--module", modulePath("lite")];
const MODULE_BYTES = Math.ceil((IMAGE_HEADER_BYTES + readFileSync(modulePath("lite")).length) / 0x1000) * 0x1000;
const [MODULE_A, MODULE_B, CONFIG_A] = [0, 1, 2].map((index) => 0x3c_0000 + index * MODULE_BYTES);
const CONFIG_B = CONFIG_A + 0x1000;

const smallSlots = (moduleBytes = MODULE_BYTES) => [
  ...PARTITIONS.slice(0, -4),
  { label: "sg_module_a", offset: CONFIG_A - 2 * moduleBytes, size: moduleBytes },
  { label: "sg_module_b", offset: CONFIG_A - moduleBytes, size: moduleBytes },
  { label: "sg_config_a", offset: CONFIG_A, size: 0x1000 },
  { label: "sg_config_b", offset: CONFIG_B, size: 0x1000 },
];
const smallFirmware = () => ["--firmware", buildFolder({ partitions: smallSlots() })];
const generations = ({ flash }) =>
  [CONFIG_A, CONFIG_B].map((at) => readImageHeader("config", flash.subarray(at))?.generation);

/** Not synchronous, since the chip runs in this process. */
function flashTo(port, version, flags = []) {
  const words = ["flash", ...LITE, "--port", port, "--esptool", installEsptool(version), ...flags];
  return new Promise((resolve) => {
    execFile(process.execPath, [projectFile("bin/sixgate.js"), ...words], (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, stdout, stderr }),
    );
  });
}

function chipWithTable(partitions, offset = 0x8000) {
  const chip = new FakeChip();
  chip.flash.set(partitionTable(partitions), offset);
  return chip;
}

const WIFI_AND_KEY = `${readFileSync(NODE_CONFIG, "utf8")}[board.wifi]\nssid = "net"\npassword = "replace-this"`;
const oneLine = (pattern) => expect.stringMatching(new RegExp(`^sixgate: .*${pattern}.*\\n$`));

beforeAll(() => {
  for (const version of ESPTOOL_VERSIONS) installEsptool(version);
});

describe.each(ESPTOOL_VERSIONS)("sixgate flash with esptool %s", (version) => {
  test("writes a folder that esptool merges, with each image in its place", () => {
    const out = scratchFolder();
    expect(sixgate(["flash", "--config", GATEWAY_CONFIG, "--firmware", buildFolder(), "--out", out]).status).toBe(0);
    const chip = readFileSync(mergeFolder(version, out));
    const [module, config] = ["module.bin", "config.bin"].map((name) => readFileSync(join(out, name)));
    const places = [
      [0, Buffer.from("boot")],
      [0x8000, partitionTable()],
      [0x10000, Buffer.from("application")],
      ...[0x3c_0000, 0x3d_0000].map((offset) => [offset, module]),
      ...[0x3e_0000, 0x3e_1000].map((offset) => [offset, config]),
    ];
    for (const [offset, bytes] of places) expect(chip.subarray(offset, offset + bytes.length)).toEqual(bytes);
    expect(chip.length).toBeLessThanOrEqual(4 << 20);
  });

  test("takes an empty chip to a firmware, and then updates the slot that does not run", async () => {
    const chip = new FakeChip();
    const port = await chip.listen();
    const withPasswords = ["--config", scratchFile("wifi.toml", WIFI_AND_KEY)];
    const first = await flashTo(port, version, [...withPasswords, ...smallFirmware()]);
    expect(first).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/Found an esp32c3.*100%\nWritten and verified/s),
    });
    expect(first.stdout + first.stderr).not.toMatch(SECRETS);
    expect(chip.writes.splice(0)).toEqual([0, 0x8000, 0x10000, MODULE_A, MODULE_B, CONFIG_A, CONFIG_B]);

    expect((await flashTo(port, version)).stdout).toContain("Slot B gets generation 2");
    expect([chip.writes, generations(chip)]).toEqual([
      [MODULE_B, CONFIG_B],
      [1, 2],
    ]);
  });

  test("says in one line that no board answers", async () => {
    const port = join(scratchFolder(), "unplugged");
    expect(await flashTo(port, version)).toEqual({
      status: 1,
      stdout: "",
      stderr: oneLine(`no board answers on ${port}`),
    });
  });
});

describe("sixgate flash", () => {
  const version = ESPTOOL_VERSIONS.at(-1);
  const s3 = () => scratchFile("s3.toml", '[board]\nchip = "esp32s3"\nethernet = true');

  test.each([
    ["the wrong chip", () => [chipWithTable(), "--config", s3()], "is an esp32c3, but board.chip is esp32s3"],
    [
      "a firmware for another chip",
      () => [new FakeChip(), "--firmware", buildFolder({ chip: "esp32" })],
      "firmware is for an esp32;",
    ],
    ["an unsupported chip", () => [new FakeChip({ chip: "esp32c2" })], "esp32c2, which sixgate does not support"],
    [
      "a small chip",
      () => [new FakeChip({ megabytes: 2 }), "--firmware", buildFolder()],
      "has 2 MB of flash and the partition table needs 4 MB",
    ],
    ["a board with no firmware", () => [new FakeChip()], "no readable partition table"],
    [
      "a foreign partition table behind a large bootloader",
      () => [chipWithTable(changed("sg_module_a", { label: "spiffs" }), 0x1_0000)],
      "has no sg_module_a",
    ],
    ["a partition that is too small", () => [chipWithTable(smallSlots(0x1000))], "module is too large"],
  ])("refuses %s in one line, and writes nothing", async (_, arrange, message) => {
    const [chip, ...flags] = arrange();
    const { status, stderr } = await flashTo(await chip.listen(), version, flags);
    expect([status > 0, stderr, chip.writes]).toEqual([true, oneLine(message), []]);
  });

  test("keeps the running slot when the cable is pulled, also the second time", async () => {
    const chip = new FakeChip();
    const port = await chip.listen();
    await flashTo(port, version, smallFirmware());
    chip.unplugAt = CONFIG_B;
    expect(await flashTo(port, version)).toMatchObject({ status: 1, stderr: oneLine("writing stopped") });
    expect(generations(chip)).toEqual([1, undefined]);
    chip.unplugAt = undefined;
    await flashTo(port, version);
    expect(generations(chip)).toEqual([1, 2]);
  });
});
