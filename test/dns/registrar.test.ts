import { setImmediate as settle } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { VirtualClock } from "../../host/core/clock.ts";
import { RecordClass, RecordType } from "../../host/dns/message.ts";
import { Registrar } from "../../host/dns/registrar.ts";
import { readAddress } from "../../host/net/address.ts";

const NAME = "pc.example.net";
const [ONE, TWO] = ["00030001020000000001", "00030001020000000002"];

/** The prerequisites and updates of RFC 2136 §3.2 and §3.4, on a list of records. */
function nameServer() {
  const isNamedBy = (pattern) => (record) =>
    record.name === pattern.name &&
    [record.type, RecordType.ANY].includes(pattern.type) &&
    (!pattern.data || Buffer.compare(record.data, pattern.data) === 0);
  const server = {
    records: [],
    isDown: false,
    zones: ["example.net", "ip6.arpa"],
    async zoneOf(name) {
      if (server.isDown) throw new Error("no answer");
      return server.zones.find((zone) => name.endsWith(zone));
    },
    async update(_zone, prerequisites, updates) {
      for (const each of prerequisites) {
        const exists = server.records.some(isNamedBy(each));
        if (each.class === RecordClass.ANY && !exists) return "NXDOMAIN";
        if (each.class === RecordClass.IN && !exists) return "NXRRSET";
        if (each.class === RecordClass.NONE && exists) return each.type === RecordType.ANY ? "YXDOMAIN" : "YXRRSET";
      }
      for (const each of updates) {
        server.records = server.records.filter((record) => !isNamedBy(each)(record));
        if (each.class === RecordClass.IN) server.records.push(each);
      }
      return "NOERROR";
    },
    summary: () =>
      server.records
        .map(({ type, name, data }) =>
          type === RecordType.AAAA ? readAddress(data) : type === RecordType.PTR ? `PTR ${name[0]}` : `type ${type}`,
        )
        .sort(),
  };
  return server;
}

function registrarOn(server, published = new Map()) {
  const [clock, events] = [new VirtualClock(), []];
  const registrar = new Registrar({
    server,
    ttl: () => 600,
    clock,
    published,
    async save() {},
    onEvent: (event) => events.push(event),
  });
  const set = (...host) => {
    registrar.set(...host);
    return settle();
  };
  return { registrar, clock, events, published, set };
}

describe("the registrar", () => {
  test("adds a host's records, follows its address, and removes them all", async () => {
    const server = nameServer();
    const { set, events, published } = registrarOn(server);
    await set(ONE, NAME, ["2001:db8::1"]);
    expect(server.summary()).toEqual(["2001:db8::1", "PTR 1", "type 49"]);
    await set(ONE, NAME, ["2001:db8::1"]);
    await set(ONE, NAME, ["2001:db8::2"]);
    expect(server.summary()).toEqual(["2001:db8::2", "PTR 2", "type 49"]);
    await set(ONE, undefined, []);
    expect([server.records, published.size]).toEqual([[], 0]);
    expect(events.map(({ action }) => action)).toEqual(["registered", "registered", "removed"]);
  });

  test("neither replaces nor removes a name that is someone else's", async () => {
    const server = nameServer();
    server.records = [{ name: NAME, type: RecordType.AAAA, data: new Uint8Array(16) }];
    const { set, events } = registrarOn(server);
    await set(ONE, NAME, ["2001:db8::1"]);
    expect(events).toMatchObject([{ action: "failed", reason: expect.stringContaining("someone else") }]);
    await set(ONE, undefined, []);
    expect(server.summary()).toEqual(["::"]);
  });

  test("takes a name that goes away while it looks", async () => {
    const server = nameServer();
    const { update } = server;
    server.update = async () => {
      server.update = update;
      return "YXDOMAIN";
    };
    const { set, events } = registrarOn(server);
    await set(ONE, NAME, ["2001:db8::1"]);
    expect(events).toMatchObject([{ action: "registered" }]);
  });

  test("catches up after the name server was down, with one complaint", async () => {
    const server = nameServer();
    const { set, clock, events } = registrarOn(server);
    await set(ONE, NAME, ["2001:db8::1"]);
    server.isDown = true;
    await set(ONE, undefined, []);
    await set(TWO, NAME, ["2001:db8::2"]);
    server.isDown = false;
    clock.advance("4s");
    await settle();
    expect(server.summary()).toEqual(["2001:db8::2", "PTR 2", "type 49"]);
    expect(events.map(({ action }) => action)).toEqual(["registered", "failed", "removed", "registered"]);
  });

  test("removes after a restart the name of a host that left meanwhile", async () => {
    const server = nameServer();
    const first = registrarOn(server);
    await first.set(ONE, NAME, ["2001:db8::1"]);
    await first.set(TWO, "tv.example.net", ["2001:db8::2"]);
    first.registrar.close();
    await registrarOn(server, first.published).set(TWO, "tv.example.net", ["2001:db8::2"]);
    expect(server.summary()).toEqual(["2001:db8::2", "PTR 2", "type 49"]);
  });

  test("registers the name alone where there is no reverse zone", async () => {
    const server = Object.assign(nameServer(), { zones: ["example.net"] });
    const { set, events } = registrarOn(server);
    await set(ONE, NAME, ["2001:db8::1"]);
    expect(events).toMatchObject([{ action: "registered", hasPointers: false }]);
  });
});
