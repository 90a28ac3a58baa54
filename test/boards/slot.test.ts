import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { buildImages } from "../../host/flash/image.ts";
import { chooseSlot, FRESH_START } from "../../host/flash/slots.ts";
import { buildProgram, casesOf } from "./common/program.ts";

const fixture = (name) => readFileSync(new URL(`../flash/fixtures/${name}-v1.bin`, import.meta.url));
const VERSION_1 = { module: fixture("module"), config: fixture("config") };
const lines = (...slots) =>
  slots
    .flatMap(({ module, config }) => [module, config].map((image) => `${Buffer.from(image).toString("hex")}\n`))
    .join("");
const newer = (generation) =>
  buildImages(
    { module: Buffer.alloc(300, "new module"), config: Buffer.concat([Buffer.alloc(236), Buffer.from("new")]) },
    generation,
  );

describe("the slots in C", () => {
  const run = buildProgram("slot_cases", ["slot", "slot_image"]);

  test.each(casesOf("slot_cases"))("%s", (name) => {
    expect(() => run([name], lines(VERSION_1, newer(8)))).not.toThrow();
  });

  test("open the images of version 1", () => {
    expect(run(["show"], lines(VERSION_1, VERSION_1))).toEqual([
      "generation 7",
      "links 0 255 1 2",
      "channel 0 in DE",
      "uplink/uplink-password",
      "lan/lan-password",
      "core configuration",
      "key 000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f",
      "module 0061736d01000000",
    ]);
  });

  test("run the very slot that sixgate flash leaves alone, and then the one that it wrote", () => {
    const states = [1, 2, 0x8000_0001, 0xffff_ffff, 0].flatMap((generation) => [
      ...[0xff, 0xfe, 0xfd, 0xfc].map((marks) => {
        const images = newer(generation);
        images.module[24] = marks;
        return images;
      }),
      { ...newer(generation), config: newer(9).config },
      { ...newer(generation), module: newer(generation).module.subarray(0, 100) },
    ]);
    const boards = states.flatMap((a) => states.map((b) => ({ a, b, choice: chooseSlot({ a, b }) })));
    const running = (list) => run(["choose"], list.map(({ a, b }) => lines(a, b)).join(""));

    const kept = ({ choice }) => (choice === FRESH_START ? "none" : { a: "b", b: "a" }[choice.slots[0]]);
    expect(running(boards)).toEqual(boards.map(kept));
    const written = boards.map((board) => ({ ...board, [board.choice.slots[0]]: newer(board.choice.generation) }));
    expect(running(written)).toEqual(boards.map(({ choice }) => choice.slots[0]));
  });
});
