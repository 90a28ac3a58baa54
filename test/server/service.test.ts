import { copyFileSync, mkdirSync, readFileSync, rmdirSync } from "node:fs";
import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { parseServerConfig } from "../../host/config/server.ts";
import { VirtualClock } from "../../host/core/clock.ts";
import { askStatus } from "../../host/daemon/control.ts";
import { withoutFloods } from "../../host/server/daemon/log.ts";
import { ServerService } from "../../host/server/daemon/service.ts";
import { decodeMessage, encodeMessage } from "../../host/wire/index.ts";
import { scratchFolder } from "../support/cli.ts";
import { addressIn, duidOf, ia, LINK, PEER } from "./support.ts";

const until = (check) => vi.waitFor(check, { timeout: 30_000, interval: 5 });
const configOf = (server) => parseServerConfig({ server: { links: [LINK], ...server } });

async function start(directory, settings = {}) {
  const [clock, sent, events, admissions] = [new VirtualClock(), [], [], []];
  let receive = (_payload, _peer) => {};
  const service = await ServerService.start({
    config: configOf(settings),
    directory,
    clock,
    onEvent: (event) => events.push(event),
    transport(listener) {
      receive = listener.receive;
      const send = (payload) =>
        sent.push({ ...decodeMessage(payload), onDisk: readFileSync(join(directory, "leases"), "utf8") });
      return {
        listen: async () => {},
        send,
        admitSolicits: (value) => admissions.push(value),
        ownAddress: () => undefined,
        close() {},
      };
    },
  });
  onTestFinished(() => service.close());
  const say = (type, client, fields = {}) =>
    receive(encodeMessage({ type, transactionId: 1, clientId: duidOf(client), iaNa: ia(), ...fields }), PEER);
  async function solicit(client) {
    const before = sent.length;
    say("solicit", client, { rapidCommit: true, reconfigureAccept: true });
    await until(() => expect(sent.length).toBeGreaterThan(before));
    return sent[before];
  }
  return { service, clock, sent, events, admissions, say, solicit };
}

describe("the server with its files", () => {
  test("has a lease in the file by the time its Reply leaves", async () => {
    const reply = await (await start(scratchFolder())).solicit(1);
    expect(reply.onDisk).toContain(addressIn(reply));
  });

  test("keeps its DUID and its leases over a restart, and then reconfigures with a higher counter", async () => {
    const directory = scratchFolder();
    const first = await start(directory);
    const before = await first.solicit(1);
    await first.service.close();
    const second = await start(directory, { options: { dns_servers: ["2001:db8::53"] } });
    second.clock.advance("1s");
    await until(() => expect(second.sent).not.toEqual([]));
    expect(second.sent).toMatchObject([{ type: "reconfigure", serverId: before.serverId }]);
    expect(second.sent[0].authentication.replayCounter).toBeGreaterThan(before.authentication.replayCounter);
    expect(addressIn(await second.solicit(1))).toBe(addressIn(before));
  });

  test("answers nobody while leases cannot be written, and recovers by itself", async () => {
    const directory = scratchFolder();
    const { say, solicit, sent, clock, events } = await start(directory);
    // A jump of the date makes it write the file anew, under a name that a folder now has.
    mkdirSync(join(directory, "leases.new"));
    clock.epoch += 3_600_000;
    say("solicit", 1, { rapidCommit: true });
    await until(() =>
      expect(events.filter(({ event }) => event === "warning")).toEqual([
        { event: "warning", message: expect.stringContaining("cannot write leases") },
      ]),
    );
    say("solicit", 2);
    await until(async () => expect(JSON.parse(await askStatus(directory)).counters["sent.advertise"]).toBe(1));
    expect(sent).toEqual([]);
    rmdirSync(join(directory, "leases.new"));
    clock.advance("1s");
    await solicit(1);
    await until(() => expect(sent.at(-1).onDisk).toContain(addressIn(sent.find(({ type }) => type === "reply"))));
  });

  test("under a flood of Solicits answers a Request first, and drops and counts the oldest Solicits", async () => {
    const directory = scratchFolder();
    const { service, say, sent, events, admissions } = await start(directory);
    for (let client = 1; client <= 1030; client++) say("solicit", client);
    say("request", 2000, { serverId: service.duid });
    await nextTurn();
    expect(events.at(-1)).toMatchObject({ action: "assigned", duid: duidOf(2000) });
    expect(sent).toMatchObject([{ type: "advertise", clientId: duidOf(7) }]);
    await until(() => expect(sent.length).toBe(1025));
    expect(admissions).toEqual([false, true]);
    expect(JSON.parse(await askStatus(directory)).counters["drop.overload"]).toBe(6);
  });

  test("shows its leases without their keys, and lets no second server use its folder", async () => {
    const directory = scratchFolder();
    const reply = await (await start(directory)).solicit(1);
    expect(JSON.parse(await askStatus(directory)).leases).toEqual([
      { kind: "address", iaid: 1, value: addressIn(reply), duid: duidOf(1), secondsLeft: 7200 },
    ]);
    await expect(start(directory)).rejects.toThrow("another sixgate runs");
  });

  test("refuses a reload that changes its DUID", async () => {
    const { service } = await start(scratchFolder());
    await expect(service.reload(configOf({ duid: duidOf(5) }))).rejects.toThrow("restart it");
  });

  test("opens version 1 of the names file, and registers nothing again that it says is there", async () => {
    const directory = scratchFolder();
    for (const name of ["leases", "names"])
      copyFileSync(new URL(`fixtures/${name}-v1`, import.meta.url), join(directory, name));
    const { events } = await start(directory, {
      dns_update: { server: "::1", key_name: "gateway", secret: "c2VjcmV0" },
    });
    expect(events).toEqual([]);
    expect(readFileSync(join(directory, "names"))).toEqual(readFileSync(new URL("fixtures/names-v1", import.meta.url)));
  });

  test("logs a flood of drops once in ten seconds", () => {
    const [clock, logged] = [new VirtualClock(), []];
    const onEvent = withoutFloods(clock, (event) => logged.push(event));
    for (let second = 0; second < 25; second++, clock.advance("1s"))
      onEvent({ event: "drop", reason: "malformed", from: `${second}` });
    expect(logged.map(({ from }) => from)).toEqual(["0", "10", "20"]);
  });
});
