import { chmodSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { buildIcmp } from "../../host/net/packet.ts";
import { LinkHook } from "../../host/run/hook.ts";
import { HookRunner } from "../../host/run/hook-runner.ts";
import { ADDRESS, both, FOR_EVER, hex, na, PREFIX, pd, scene } from "../core/dhcp/script.ts";
import { scratchFile } from "../support/cli.ts";

function hooked(dhcp) {
  const started = scene(dhcp);
  const { gateway } = started.bench;
  const calls = [];
  const runner = { call: ({ state, environment }) => calls.push({ state, ...environment() }) };
  const hook = new LinkHook(gateway.config.link[0], gateway, runner, started.clock);
  gateway.on("event", (event) => hook.hear(event));
  return { ...started, hook, calls, states: () => calls.map(({ state }) => state) };
}

test("a lease's life is told as started, bound, updated, rebound, unbound and stopped", () => {
  const { server, clock, hook, calls, states } = hooked();
  server.grants();
  server.awaits("renew");
  server.replies(both());
  clock.advanceUntil(() => server.heard.at(-1).type === "rebind", "1h");
  server.listens(0);
  server.replies(both());
  clock.advance("2h");
  hook.stop(false);
  // The second "updated" tells that the lease is no longer preferred.
  expect(states()).toEqual(["started", "bound", "updated", "rebound", "updated", "unbound", "stopped"]);
  expect(calls[1]).toMatchObject({ ADDRESSES: `${ADDRESS}/128,1998,2998`, PREFIXES: `${PREFIX},1998,2998` });
  expect(calls[5]).toMatchObject({ ADDRESSES: "", PREFIXES: "" });
});

test("a prefix alone is bound too, with infinity and the excluded prefix as odhcp6c writes them", () => {
  const { server, clock, calls } = hooked({ address: false });
  server.grants(pd({}, { preferred: FOR_EVER, valid: FOR_EVER, excluded: "2001:db8:100:1::/64" }));
  clock.advance("3s");
  expect(calls[1]).toMatchObject({
    state: "bound",
    PREFIXES: `${PREFIX},4294967295,4294967295,excluded=2001:db8:100:1::/64`,
  });
});

test("a name with a newline, an escape byte or $(…) stays text in the variables", () => {
  const { server, clock, calls } = hooked();
  server.grants({ ...na(), other: [{ code: 24, data: hex("08 2428696429 0a 1b 20 00") }] });
  clock.advance("3s");
  expect(calls[1].DOMAINS).toBe("%036%040id%041%010%027%032");
  expect(calls[1].OPTION_24).toBe("0824286964290a1b2000");
});

test("an advertisement is told when it says something new, and not each time it is repeated", () => {
  const { bench, clock, calls, states } = hooked({ mode: "off" });
  const advertisement = buildIcmp(
    { source: "fe80::1", destination: "ff02::1" },
    hex("86 00 0000 40 00 0708 00000000 00000000"),
  );
  for (let count = 0; count < 3; count++) {
    bench.links.wan.inject(advertisement);
    clock.advance("1min");
  }
  expect(states()).toEqual(["started", "ra-updated"]);
  expect(calls[1]).toMatchObject({ RA_ROUTES: "::/0,fe80::1,1799,512", RA_HOPLIMIT: "64", SERVER: "fe80::1" });
});

test("the search domains of two routers add up, and do not take turns", () => {
  const { bench, clock, calls, states } = hooked({ mode: "off" });
  const dnssl = (letter) => `86 00 0000 00 00 0000 00000000 00000000 1f 02 0000 00000e10 01 ${letter} 000000000000`;
  for (const letter of ["61", "62", "61", "62"]) {
    bench.links.wan.inject(buildIcmp({ source: `fe80::${letter}`, destination: "ff02::1" }, hex(dnssl(letter))));
    clock.advance("1min");
  }
  expect(states()).toEqual(["started", "ra-updated", "ra-updated"]);
  expect(calls[2].RA_DOMAINS).toBe("a b");
});

describe.runIf(process.platform !== "win32")("running the hook", () => {
  function runner(script, timeoutMs = 60_000) {
    const program = scratchFile("hook", `#!/bin/sh\n${script}\n`);
    chmodSync(program, 0o755);
    const warnings = [];
    return { program, warnings, hook: new HookRunner(program, timeoutMs, (message) => warnings.push(message)) };
  }

  test("calls come in order, and no shell reads their arguments or variables", async () => {
    const { hook, program } = runner('printf "%s %s %s\\n" "$1" "$2" "$X" >> "$0.log"');
    for (const state of ["bound", "updated", "updated", "stopped"]) {
      hook.call({ device: "$(id)", state, environment: () => ({ X: "`id`" }) });
    }
    await hook.finish();
    expect(readFileSync(`${program}.log`, "utf8")).toBe("$(id) bound `id`\n$(id) updated `id`\n$(id) stopped `id`\n");
  });

  test.each([
    ["exit 3", 60_000, "ended with status 3"],
    ["sleep 100", 100, "was killed after 100ms"],
  ])("a hook that does %s is reported", async (script, timeoutMs, report) => {
    const { hook, program, warnings } = runner(script, timeoutMs);
    hook.call({ device: "eth0", state: "bound", environment: () => ({}) });
    await hook.finish();
    expect(warnings).toEqual([`the hook ${program} eth0 bound ${report}`]);
  });
});
