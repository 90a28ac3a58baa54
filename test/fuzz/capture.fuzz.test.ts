import fc from "fast-check";
import { expect, test } from "vitest";
import { seededRandom } from "../../host/core/random.ts";
import { CaptureError, CaptureReader } from "../../host/decode/capture.ts";
import { explainFrame } from "../../host/decode/packet.ts";
import { renderPacket } from "../../host/decode/render.ts";
import { DEFAULT_DRAFT_CODES } from "../../host/wire/index.ts";
import { pcap, pcapng } from "../decode/files.ts";
import { Mutator } from "./mutate.ts";
import { runs } from "./runs.ts";
import { World } from "./world.ts";

const packets = new World({ profile: 0, seed: 1 }).warmUp().samples.map(({ packet }) => packet);

function readAll(file, chunkSize) {
  const reader = new CaptureReader();
  const frames = [];
  try {
    for (let at = 0; at < file.length; at += chunkSize) {
      for (const frame of reader.push(file.subarray(at, at + chunkSize))) frames.push(frame);
    }
    reader.end();
  } catch (error) {
    if (!(error instanceof CaptureError)) throw error;
    return { frames, fault: error.message };
  }
  return { frames };
}

test("any packet is explained, as printable text and as JSON", () => {
  fc.assert(
    fc.property(fc.nat(), (seed) => {
      const mutator = new Mutator(seededRandom(seed));
      for (const packet of packets) {
        const bytes = mutator.packet(packet);
        const explanation = explainFrame(
          { time: 0, linkType: 101, bytes, wireLength: bytes.length },
          1,
          DEFAULT_DRAFT_CODES,
        );
        expect(renderPacket(explanation, 0).replaceAll("\n", "")).not.toMatch(/\p{Cc}|\[object/u);
        expect(JSON.parse(JSON.stringify(explanation)).frame).toBe(1);
      }
    }),
    runs(150),
  );
});

test("a damaged capture gives the same packets and the same fault, however it arrives", () => {
  fc.assert(
    fc.property(
      fc.nat(),
      fc.constantFrom(pcap, pcapng),
      fc.boolean(),
      fc.integer({ min: 1, max: 99 }),
      (seed, write, littleEndian, chunkSize) => {
        const mutator = new Mutator(seededRandom(seed));
        const frames = Array.from({ length: 3 }, () => mutator.pick(packets).subarray(0, mutator.below(48)));
        const file = mutator.bytes(
          mutator.bytes(write(frames, { littleEndian, linkType: mutator.pick([0, 1, 101, 113, 276]) })),
        );
        const whole = readAll(file, file.length);
        expect(readAll(file, chunkSize)).toEqual(whole);
        for (const frame of whole.frames)
          expect(explainFrame(frame, 1, DEFAULT_DRAFT_CODES).length).toBe(frame.wireLength);
      },
    ),
    runs(500),
  );
});
