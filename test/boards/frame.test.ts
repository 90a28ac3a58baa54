import { createHmac } from "node:crypto";
import { beforeAll, describe, expect, test } from "vitest";
import { decodeFrame } from "../../host/links/mesh-frame.ts";
import { crowdedRun, hostileRun, KEY } from "../links/mesh-frame-world.ts";
import { buildProgram } from "./common/program.ts";

const hex = (bytes) => Buffer.from(bytes).toString("hex");
let run = null;
const drive = (script) => run([], `${script.join("\n")}\n`);
beforeAll(() => {
  run = buildProgram("frame_driver", ["frame", "sha256"]);
});

describe("the framing in C", () => {
  test("has OpenSSL's HMAC at every length around the block boundaries", () => {
    const messages = Array.from({ length: 200 }, (_, length) => Buffer.alloc(length, length));
    for (const key of [KEY, Buffer.alloc(1, 1), Buffer.alloc(64, 2)]) {
      expect(drive([`0 key ${hex(key)}`, ...messages.map((message) => `0 hmac ${hex(message)}`)])).toEqual(
        messages.map((message) => `hmac ${createHmac("sha256", key).update(message).digest("hex")}`),
      );
    }
  });

  test.each([1, 2, 3, 4])("does byte for byte what TypeScript does under loss and playback (seed %i)", (seed) => {
    const nodes = hostileRun(seed, 6000);
    for (const { script, log } of nodes) expect(drive(script)).toEqual(log);
    expect(new Set(nodes.flatMap(({ drops }) => drops)).size).toBe(9);
  });

  test("does byte for byte what TypeScript does without a key", () => {
    for (const { script, log } of hostileRun(5, 2000, { key: undefined })) expect(drive(script)).toEqual(log);
  });

  test("does byte for byte what TypeScript does among more neighbours than its table holds", () => {
    const { script, log } = crowdedRun().node;
    expect(drive(script)).toEqual(log);
  });

  test("starts a new session when its counter runs out", () => {
    const [last, next] = drive([`0 start ${hex(KEY)}`, "0 counter fffffffe", "0 send 01", "0 send 02"]).map((line) =>
      decodeFrame(Buffer.from(line.split(" ")[1], "hex"), KEY),
    );
    expect([last.counter, next.counter]).toEqual([0xffff_ffff, 1]);
    expect(next.session).not.toBe(last.session);
  });
});
