import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { modulePath } from "../../host/core/module.ts";
import { flash } from "../../host/flash/flash.ts";
import { scratchFile, scratchFolder, sixgate } from "../support/cli.ts";
import { buildFolder, changed, GATEWAY_CONFIG, NODE_CONFIG, SECRETS } from "./support.ts";

const SILENT = { say() {}, warn() {}, progress() {} };
const withText = (path, more) => scratchFile("board.toml", `${readFileSync(path, "utf8")}\n${more}`);

describe("sixgate flash", () => {
  test("writes images that only their owner can read, and prints no secret", () => {
    const out = join(scratchFolder(), "images");
    const { status, stdout, stderr } = sixgate(["flash", "--config", GATEWAY_CONFIG, "--out", out]);
    expect(status).toBe(0);
    expect(stdout + stderr).not.toMatch(SECRETS);
    expect(stderr).toContain("radio.key is easy to guess");
    expect(readFileSync(join(out, "flash_args"), "utf8")).toBe(
      "0x3c0000 module.bin\n0x3d0000 module.bin\n0x3e0000 config.bin\n0x3e1000 config.bin\n",
    );
    expect(readFileSync(join(out, "module.bin")).subarray(32)).toEqual(readFileSync(modulePath("full")));
    if (process.platform !== "win32") expect(statSync(join(out, "config.bin")).mode & 0o77).toBe(0);
  });

  test("needs no esptool and writes nothing in a dry run", () => {
    const out = join(scratchFolder(), "images");
    const { status, stdout } = sixgate(["flash", "--config", NODE_CONFIG, "--out", out, "--dry-run"], {
      env: { PATH: "" },
    });
    expect([status, existsSync(out)]).toEqual([0, false]);
    expect(stdout).toContain("Links: mesh (mesh)");
  });

  test("says in one line how to get esptool", () => {
    const port = join(scratchFolder(), "port");
    expect(sixgate(["flash", "--config", GATEWAY_CONFIG, "--port", port], { env: { PATH: scratchFolder() } })).toEqual({
      status: 1,
      stdout: "",
      stderr: expect.stringMatching(/^sixgate: esptool is missing.*pip install esptool.*\n$/),
    });
  });

  test("writes the lite module for a node that asks for it", async () => {
    const out = scratchFolder();
    await flash({ config: withText(NODE_CONFIG, '[board]\nmodule = "lite"'), out }, SILENT);
    expect(readFileSync(join(out, "module.bin")).subarray(32)).toEqual(readFileSync(modulePath("lite")));
  });

  const padded = () => {
    const customSection = Buffer.concat([Buffer.from("00808004", "hex"), Buffer.alloc(0x10000)]);
    return scratchFile("large.wasm", Buffer.concat([readFileSync(modulePath("full")), customSection]));
  };

  test.each([
    ["a module that is too large", () => ({ module: padded() }), /module is too large.*sg_module_a has room for 65504/],
    ["a file that is no module", () => ({ module: NODE_CONFIG }), /is no module for this release/],
    [
      "a module that is missing",
      () => ({ module: "nothing.wasm" }),
      /module cannot be used: nothing.wasm: no such file/,
    ],
    ["a LAN on the lite module", () => ({ module: modulePath("lite") }), /cannot advertise/],
    ["a folder without a firmware", () => ({ firmware: scratchFolder() }), /has no usable flasher_args.json/],
    [
      "an application that is too large",
      () => ({ firmware: buildFolder({ partitions: changed("factory", { size: 0x1000 }) }) }),
      /is too large: it has 50000 bytes and partition factory has 4096/,
    ],
    [
      "a firmware for another chip",
      () => ({ config: withText(NODE_CONFIG, '[board]\nchip = "esp32s3"'), firmware: buildFolder() }),
      /firmware is for an esp32c3, but board.chip is esp32s3/,
    ],
  ])("refuses %s, and writes nothing", async (_, options, message) => {
    const out = scratchFolder();
    const refusal = flash({ config: GATEWAY_CONFIG, out, ...options() }, SILENT);
    await expect(refusal).rejects.toThrow(message);
    await expect(refusal).rejects.not.toThrow("\n");
    expect(readdirSync(out)).toEqual([]);
  });
});
