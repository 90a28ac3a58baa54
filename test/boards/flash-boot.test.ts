import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect } from "vitest";
import { buildImages, IMAGE_HEADER_BYTES } from "../../host/flash/image.ts";
import { STANDARD_LAYOUT } from "../../host/flash/partitions.ts";
import { GATEWAY_CONFIG, NODE_CONFIG } from "../flash/support.ts";
import { SIXGATE, startGateway } from "../interop/support/index.ts";
import { test } from "../interop/support/test.ts";
import { ESPTOOL_VERSIONS, installEsptool, mergeFolder } from "./flash/esptool.ts";
import { BOARD_PORT, cable, nativeBoard, spawnBoard } from "./support/board.ts";
import { faultyModule, TRAP } from "./support/faulty-module.ts";
import { Provider } from "./support/site.ts";

const NODE_LINKS = ["--radio", "7002,7001"];
const { module: MODULE_B, config: CONFIG_B } = STANDARD_LAYOUT.b;

/** A chip as a factory would write it: `sixgate flash --out`, merged by esptool. */
function factoryChip(home, config, name) {
  const folder = join(home.directory, name);
  home.execute([...SIXGATE, "flash", "--config", config, "--out", folder]);
  const payload = (kind) => readFileSync(join(folder, `${kind}.bin`)).subarray(IMAGE_HEADER_BYTES);
  return { file: mergeFolder(ESPTOOL_VERSIONS.at(-1), folder), module: payload("module"), config: payload("config") };
}

/** Writes an update to slot B as esptool does, one partition after the other, with power for `bytes` of it. */
function update(chip, module, bytes = Number.POSITIVE_INFINITY) {
  const images = buildImages({ module, config: chip.config }, 2);
  const flash = Buffer.alloc(4 << 20, 0xff);
  flash.set(readFileSync(chip.file));
  const write = ({ offset, size }, image) => flash.fill(0xff, offset, offset + size).set(image, offset);
  write(MODULE_B, images.module.subarray(0, bytes));
  if (bytes > images.module.length) write(CONFIG_B, images.config.subarray(0, bytes - images.module.length));
  writeFileSync(chip.file, flash);
}

async function slotAtBoot(home, chip) {
  const board = await spawnBoard(home, ["--flash", chip.file, ...NODE_LINKS]);
  const [, slot] = await board.logs(/running slot (\w, generation \d+)/);
  await board.stop();
  return slot;
}

// On a new machine both block for a minute, which would use up the patience of the tests that run side by side.
beforeAll(() => {
  nativeBoard();
  installEsptool(ESPTOOL_VERSIONS.at(-1));
});

describe("the native board, on the images of sixgate flash --out,", () => {
  test.concurrent("is a gateway with a lease from Kea and a node that it configures over the radio", async ({
    lab,
  }) => {
    const home = lab.namespace("boards");
    const provider = new Provider(lab, home);
    const pools = [{ pool: "2001:db8:1::100-2001:db8:1::1ff" }];
    await provider.serve({ settings: { subnet6: [{ id: 1, subnet: "2001:db8:1::/64", interface: "down0", pools }] } });
    const lan = cable(home, "lan0", "02:00:00:00:00:09", [lab.namespace("device"), "eth0"]);
    const links = ["--tap", provider.tap, "--radio", "7001,7002", "--tap", lan];
    const gateway = await spawnBoard(home, ["--flash", factoryChip(home, GATEWAY_CONFIG, "gateway").file, ...links]);
    await gateway.logs(/address 2001:db8:1::1\w\w\S* preferred/i);
    const node = await spawnBoard(home, ["--flash", factoryChip(home, NODE_CONFIG, "node").file, ...NODE_LINKS]);
    await node.logs(/address 2001:db8:1::1\w\w\S* preferred/i);

    for (const [from, to, text] of [
      [gateway, node, "inward"],
      [node, gateway, "outward"],
    ]) {
      expect(await to.command("join ff03::fc")).toBe(true);
      expect(await from.command(`send ff03::fc ${BOARD_PORT} ${text}`)).toBe(true);
      await to.receives(text);
    }
    await Promise.all([gateway.stop(), node.stop()]);
  });

  test.concurrent("is heard by a Node gateway that has its key", async ({ lab }) => {
    const home = lab.namespace("both");
    const gateway = await startGateway(home, ["--mesh", "udp:7001,7002"], {
      config: readFileSync(NODE_CONFIG, "utf8"),
    });
    const board = await spawnBoard(home, ["--flash", factoryChip(home, NODE_CONFIG, "node").file, ...NODE_LINKS]);
    await board.logs(/address fe80:\S+ preferred/i);
    expect(await board.command(`send ff03::fc ${BOARD_PORT} hello`)).toBe(true);
    expect(await gateway.waitFor({ event: "deliver" })).toMatchObject({ text: "hello" });
    await board.stop();
  });

  // slot.test.ts cuts at every byte; here the whole board comes up after a cut in each part of the update.
  test.concurrent("runs the old slot until an update is whole", async ({ lab }) => {
    const home = lab.namespace("board");
    const chip = factoryChip(home, NODE_CONFIG, "node");
    const moduleEnd = IMAGE_HEADER_BYTES + chip.module.length;
    const end = moduleEnd + IMAGE_HEADER_BYTES + chip.config.length;
    for (const bytes of [
      moduleEnd,
      0,
      10,
      IMAGE_HEADER_BYTES,
      moduleEnd >> 1,
      moduleEnd - 1,
      moduleEnd + 10,
      end - 1,
    ]) {
      update(chip, chip.module, bytes);
      expect(await slotAtBoot(home, chip)).toBe("A, generation 1");
    }
    update(chip, chip.module, end);
    expect(await slotAtBoot(home, chip)).toBe("B, generation 2");
  });

  test.concurrent("falls back from a module that does not load", async ({ lab }) => {
    const home = lab.namespace("board");
    const chip = factoryChip(home, NODE_CONFIG, "node");
    for (const module of [chip.module.subarray(0, 1000), faultyModule("version", ({ i32 }) => i32.const(2))]) {
      update(chip, module);
      expect(await slotAtBoot(home, chip)).toBe("A, generation 1");
    }
  });

  test.concurrent("falls back from a module that keeps trapping, and not again after a restart", async ({ lab }) => {
    const home = lab.namespace("board");
    const chip = factoryChip(home, NODE_CONFIG, "node");
    update(chip, faultyModule("linkUp", TRAP));
    const board = await spawnBoard(home, ["--flash", chip.file, ...NODE_LINKS]);
    await board.logs(/running slot B[\s\S]*falling back to slot A[\s\S]*running slot A[\s\S]*address fe80:/i);
    await board.stop();
    expect(await slotAtBoot(home, chip)).toBe("A, generation 1");
  });

  test("says what to do when the chip is erased", ({ lab }) => {
    const home = lab.namespace("board");
    const outcome = home.attempt([nativeBoard(), "--flash", home.file("chip.bin", Buffer.alloc(4 << 20, 0xff))]);
    expect(outcome).toMatchObject({ status: 1, stderr: expect.stringContaining("write one with `sixgate flash`") });
  });
});
