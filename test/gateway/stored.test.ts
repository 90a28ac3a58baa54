import { readFileSync } from "node:fs";
import { crc32 } from "node:zlib";
import { describe, expect, test } from "vitest";
import { Core } from "../../host/core/core.ts";
import { readTrace } from "../../host/core/trace.ts";
import { Call, EventKind, Result, TraceType } from "../../host/generated/boundary.ts";
import { leased, network, started } from "./network.ts";

describe("saved state", () => {
  function afterRestart(change) {
    const { clock, server, gateway } = network();
    const first = gateway();
    const events = started(first);
    clock.advance("10s");
    first.stop();
    server.stop();
    clock.advance("1min");
    const second = gateway({ saved: change(events.findLast(({ event }) => event === "save")) });
    const later = started(second);
    clock.advance("5s");
    return {
      before: leased(first),
      after: leased(second),
      rejected: later.filter(({ event }) => event === "state-rejected"),
    };
  }

  function asVersion2(state) {
    const newer = Buffer.from(state.with(8, 2));
    newer.writeUInt32LE(crc32(newer.subarray(4)));
    return newer;
  }

  test("brings the lease back without the server, less the time that passed", () => {
    const { before, after } = afterRestart((saved) => saved);
    expect(after).toMatchObject([
      { address: before[0].address, validSeconds: expect.toSatisfy((s) => s > 7100 && s < 7130) },
    ]);
  });

  test.each([
    ["with no date", ({ state }) => ({ state })],
    ["from a date in the future", ({ state, date }) => ({ state, date: date + 3_600_000 })],
    ["from long ago", ({ state, date }) => ({ state, date: date - 7_200_000 })],
  ])("%s puts no lease in use", (_name, change) => {
    expect(afterRestart(change)).toMatchObject({ after: [], rejected: [] });
  });

  test.each([
    ["it is damaged", (state) => state.subarray(0, -1)],
    ["it is damaged", (state) => state.with(40, state[40] ^ 1)],
    ["it is damaged", () => new Uint8Array(5000)],
    ["a later release wrote it", asVersion2],
  ])("is reported and not used when %s (%#)", (reason, change) => {
    expect(afterRestart((saved) => ({ ...saved, state: change(saved.state) }))).toMatchObject({
      after: [],
      rejected: [{ reason }],
    });
  });
});

// These files stand for what users have on disk and in flash. They are never written again.
describe("what version 1 stored", () => {
  const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url));

  test.each(["full", "lite"])("its saved state restores whole in the %s module", (module) => {
    const { clock, wire, server, gateway } = network();
    server.stop();
    const sent = [];
    wire.tap = (_from, packet) => sent.push(Buffer.from(packet).toString("hex"));
    const subject = gateway({ module, saved: { state: fixture("state-v1.bin"), date: clock.date() } });
    started(subject);
    clock.advance("3s");
    expect(leased(subject)).toHaveLength(1);
    expect(subject.status()).toMatchObject({
      prefixes: [{ prefix: "2001:db8:100::/56" }],
      routes: [{ via: "fe80::ff:fe00:1" }],
    });
    // The DUID-LLT in the file, which this configuration would not make.
    expect(sent.join()).toContain("0001000e0001000130e8");
  });

  test("its trace opens, and the configuration in it still sets up a client and a domain", () => {
    const records = [...readTrace(fixture("trace-v1.bin"))];
    const core = new Core({ now: () => 0, random: () => 0 });
    expect(core.call(Call.Configure, records[0])).toBe(Result.Ok);
    core.call(Call.Start);
    core.call(Call.LinkUp, { data: Uint8Array.of(2, 0, 0, 0, 0, 2) });
    expect(core.outputs.map(({ kind }) => kind)).toEqual(expect.arrayContaining([EventKind.Domain, EventKind.Client]));
    expect(records.at(-1).type).toBe(TraceType.Return);
  });
});
