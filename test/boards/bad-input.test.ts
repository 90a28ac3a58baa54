import { readFileSync, writeFileSync } from "node:fs";
import { describe, expect } from "vitest";
import { test } from "../interop/support/test.ts";
import { BOARD_PORT, boardConfig, nativeBoard, startBoard, stateFile } from "./support/board.ts";
import { FULL_MODULE, LITE_MODULE } from "./support/build.ts";
import { faultyModule, TRAP } from "./support/faulty-module.ts";

const MESH = { links: [{ role: "mesh", radio: "7001", dad_transmits: 0 }] };
const SEND = `send ff03::fc ${BOARD_PORT} hello`;
const real = readFileSync(FULL_MODULE);

/** Runs a board that must refuse to start, and returns the one line that it logs. */
function refusal(home, { module = real, config = boardConfig(MESH), flags = [], status = 1 }) {
  const files = ["--module", home.file("module.wasm", module), "--config", home.file("config", config)];
  const outcome = home.attempt([nativeBoard(), ...files, ...flags]);
  expect(outcome).toMatchObject({ status, stdout: "", stderr: expect.stringMatching(/^error: .*\n$/) });
  return outcome.stderr;
}

describe("a board refuses to start, with one line,", () => {
  test("when its module is empty, cut short, erased or foreign", ({ lab }) => {
    const home = lab.namespace("board");
    const cuts = [0, 3, 8, 100, real.length >> 1, real.length - 1].map((length) => real.subarray(0, length));
    const unknownImport = Buffer.from(real.toString("latin1").replace("setTimer", "setTumer"), "latin1");
    const missingExport = Buffer.from(real.toString("latin1").replace("linkDown", "linkDawn"), "latin1");
    for (const module of [...cuts, Buffer.alloc(4096, 0xff), unknownImport, missingExport]) {
      expect(refusal(home, { module })).toMatch(/the module is damaged or is not sixgate's \(.+\); write it again/);
    }
  });

  test("when its module has another interface version", ({ lab }) => {
    const module = faultyModule("version", ({ i32 }) => i32.const(2));
    expect(refusal(lab.namespace("board"), { module })).toMatch(/interface version 2 and this firmware has 1/);
  });

  test("when its module's input buffer lies outside its memory", ({ lab }) => {
    const module = faultyModule("input", ({ i32 }) => i32.const(60_000));
    expect(refusal(lab.namespace("board"), { module })).toMatch(/input buffer is outside its memory/);
  });

  test("when its pool is too small, at whichever step it runs out", async ({ lab }) => {
    const home = lab.namespace("board");
    const board = await startBoard(home, MESH);
    const { poolPeakBytes } = await board.stats();
    await board.stop();
    const steps = Array.from({ length: 20 }, (_, step) => Math.floor((poolPeakBytes * step) / 20));
    for (const bytes of [...steps, 300, 700, poolPeakBytes - 100]) {
      expect(refusal(home, { flags: ["--pool", `${bytes}`] })).toContain(`the pool of ${bytes} bytes is too small`);
    }
  });

  test("when its configuration is damaged, empty or too long", ({ lab }) => {
    const home = lab.namespace("board");
    const flipped = boardConfig(MESH).map((byte, index) => (index === 16 ? byte ^ 1 : byte));
    for (const config of [flipped, "", Buffer.alloc(100_000)]) {
      expect(refusal(home, { config })).toMatch(/the configuration is damaged/);
    }
  });

  test("when a flag is wrong", ({ lab }) => {
    const home = lab.namespace("board");
    expect(refusal(home, { flags: ["--tap", "tap0,02:00"], status: 2 })).toMatch(/"02:00" is not a MAC/);
    expect(refusal(home, { flags: ["--radio", "70000"], status: 2 })).toMatch(/not a number from 1 to 65535/);
    expect(refusal(home, { flags: ["--frobnicate"], status: 2 })).toMatch(/usage:/);
  });
});

describe("a module that traps", () => {
  test.concurrent("is logged and restarted, each time after a longer wait", async ({ lab }) => {
    const home = lab.namespace("board");
    const board = await startBoard(home, {
      ...MESH,
      module: home.file("module.wasm", faultyModule("multicast", TRAP)),
    });
    for (const [index, waitMs] of [250, 500, 1000].entries()) {
      await board.logs(/address fe80:\S+ preferred/, index + 1);
      await board.command(SEND);
      await board.logs(/^error: the module trapped in multicast: .*unreachable/, index + 1);
      await board.logs(new RegExp(`restarting the module from saved state in ${waitMs} ms`));
    }
    await board.logs(/address fe80:\S+ preferred/, 4);
    expect(await board.stats()).toMatchObject({ traps: 3 });
    await board.stop();
  });

  test.concurrent("cannot make an import read outside its memory", async ({ lab }) => {
    const home = lab.namespace("board");
    const module = faultyModule("multicast", (wasm, importName) =>
      wasm.call(importName("send"), [0, 16, 65_000].map(wasm.i32.const), 0),
    );
    const board = await startBoard(home, { ...MESH, module: home.file("module.wasm", module) });
    await board.logs(/address fe80:\S+ preferred/);
    await board.command(SEND);
    await board.logs(/trapped in multicast: .*out of bounds memory access/);
    await board.stop();
  });

  test.concurrent("on its saved state starts without it", async ({ lab }) => {
    const home = lab.namespace("board");
    await (await startBoard(home, MESH)).stop();
    const board = await startBoard(home, { ...MESH, module: home.file("module.wasm", faultyModule("restore", TRAP)) });
    await board.logs(/the saved state traps the module; starting afresh/);
    await board.logs(/address fe80:\S+ preferred/);
    await board.stop();
  });
});

test.concurrent("damaged saved state is reported, and the board starts afresh", async ({ lab }) => {
  const home = lab.namespace("board");
  await (await startBoard(home, MESH)).stop();
  const saved = readFileSync(stateFile(home));
  const flip = (at) => saved.map((byte, index) => (index === at ? byte ^ 0x40 : byte));
  for (const damaged of [saved.subarray(0, 5), saved.subarray(0, -1), flip(0), flip(saved.length - 1)]) {
    writeFileSync(stateFile(home), damaged);
    const board = await startBoard(home, { ...MESH, module: LITE_MODULE });
    expect(board.process.stderr).toMatch(/^warning: the saved state is damaged.*; starting afresh$/m);
    await board.stop();
  }
});
