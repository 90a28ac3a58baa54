import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { VirtualClock } from "../../host/core/clock.ts";
import { replayTrace } from "../../host/core/replay.ts";
import { Call, CLIENT_STATE_NAMES } from "../../host/generated/boundary.ts";
import { PROFILES } from "./profiles.ts";
import { runs } from "./runs.ts";
import { blockNamed, Subject } from "./subject.ts";
import { World } from "./world.ts";

const step = (name, ...parts) => fc.tuple(fc.constant(name), ...parts);

const STEPS = {
  wait: (world, ms) => world.clock.advance(ms),
  attack: (world, count) => world.attack(count),
  repeat: (world) => world.repeat(),
  server: (world, isHeard) => Object.assign(world, { isServerHeard: isHeard }),
  carrier: (world, link, isBack) => [false, isBack].map((up) => world.carrier(link, up)),
  multicast: (world) => world.multicast(),
  reconfigure: (world) => world.reconfigure(),
  boot: (world, options) => world.boot(options),
  release(world) {
    world.release();
    world.attack(20);
    world.clock.advance("5ms");
    world.attack(20);
    world.boot();
  },
};

const scenario = (boot) =>
  fc.record({
    profile: fc.nat(PROFILES.length - 1),
    seed: fc.nat(),
    steps: fc.array(
      fc.oneof(
        { weight: 10, arbitrary: step("attack", fc.constantFrom(3, 20, 200)) },
        { weight: 10, arbitrary: step("wait", fc.constantFrom(2, 300, 1100, 3000, 20_000, 200_000, 610_000)) },
        { weight: 3, arbitrary: step("repeat") },
        { weight: 3, arbitrary: step("server", fc.boolean()) },
        { weight: 2, arbitrary: step("carrier", fc.nat(2), fc.constantFrom(true, true, true, false)) },
        { weight: 2, arbitrary: step("multicast") },
        { weight: 1, arbitrary: step("reconfigure") },
        { weight: 1, arbitrary: step("release") },
        boot,
      ),
      { minLength: 1, maxLength: 80, size: "max" },
    ),
  });

function play({ profile, seed, steps }, onMutant, traces) {
  const world = new World({ profile, seed, traces });
  world.onMutant = onMutant;
  for (const [name, ...parts] of steps) STEPS[name](world, ...parts);
}

const downtimeS = fc.constantFrom(1, 700, 0xffffffff);

test("no packet, in any client state, traps, passes a buffer, or changes anything if it is refused", () => {
  const states = new Set();
  const counts = { taken: 0, refused: 0 };
  const onMutant = (_link, state, isRefused) => {
    states.add(CLIENT_STATE_NAMES[state]);
    counts[isRefused ? "refused" : "taken"]++;
  };
  const boot = { weight: 1, arbitrary: step("boot", fc.record({ downtimeS })) };
  fc.assert(
    fc.property(scenario(boot), (steps) => play(steps, onMutant)),
    runs(100),
  );
  console.log(`fuzzed ${counts.taken + counts.refused} packets: ${counts.taken} taken, ${counts.refused} refused`);
  expect([...states].sort()).toEqual(Object.values(CLIENT_STATE_NAMES).sort());
  expect(Math.min(counts.taken, counts.refused)).toBeGreaterThan((counts.taken + counts.refused) / 10);
});

test("no configuration or saved state with a right checksum traps or passes a buffer", () => {
  const boot = {
    weight: 12,
    arbitrary: step("boot", fc.record({ downtimeS, changeConfig: fc.boolean(), changeState: fc.boolean() })),
  };
  let packets = 0;
  fc.assert(
    fc.property(scenario(boot), (steps) => play(steps, () => packets++)),
    runs(25, 0.25),
  );
  expect(packets).toBeGreaterThan(0);
});

test("the module that ships does what the checked one does, byte for byte", () => {
  const boot = { weight: 1, arbitrary: step("boot", fc.record({ downtimeS, changeState: fc.boolean() })) };
  fc.assert(
    fc.property(scenario(boot), (steps) => {
      const traces = [];
      play(steps, () => {}, traces);
      for (const parts of traces)
        expect(replayTrace(Buffer.concat(parts), "full")).toEqual({ calls: expect.any(Number) });
    }),
    runs(15, 0.05),
  );
});

describe("the checked build", () => {
  const subject = () => new Subject({ clock: new VirtualClock(), random: () => 0 });

  test("traps on a read past a buffer", () => {
    const { core, memory } = subject();
    // Close the shadow of the first link's record, as if it were a gap.
    const { start, end } = blockNamed("node/link/LINKS");
    memory.fill(2, 0x10000 + start, 0x10000 + end);
    expect(() => core.call(Call.Configure, { data: new World({ profile: 0, seed: 1 }).config })).toThrow(
      WebAssembly.RuntimeError,
    );
  });
});
