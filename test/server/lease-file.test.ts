import { mkdirSync, readFileSync, rmdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { VirtualClock } from "../../host/core/clock.ts";
import { LeaseFile, readLeaseFile } from "../../host/server/daemon/lease-file.ts";
import { scratchFolder } from "../support/cli.ts";
import { duidOf, SERVER_ID } from "./support.ts";

const FIXTURE = new URL("fixtures/leases-v1", import.meta.url);
const HOUR = 3_600_000;
const client = (number, value = `2001:db8:1::${number}`) => ({
  duid: duidOf(number),
  leases: [{ kind: "address", iaid: 1, value, expires: HOUR }],
});

async function leaseFile() {
  const path = join(scratchFolder(), "leases");
  const [clock, clients, warnings] = [new VirtualClock(), new Map(), []];
  const file = new LeaseFile(path, clock, { duid: SERVER_ID, generation: 1 }, () => clients.values());
  onTestFinished(() => file.close());
  await file.flush();
  const save = (...records) => {
    for (const record of records) {
      if (record.leases.length > 0) clients.set(record.duid, record);
      else clients.delete(record.duid);
      file.save(record);
    }
    return file.flush();
  };
  return {
    path,
    file,
    clock,
    warnings,
    save,
    read: (at = clock) => readLeaseFile(path, at, (warning) => warnings.push(warning)),
  };
}

describe("the lease file", () => {
  test("opens version 1, and takes the downtime off each lease", async () => {
    const { path, clock, read, warnings } = await leaseFile();
    writeFileSync(path, readFileSync(FIXTURE));
    clock.epoch += HOUR;
    const { identity, clients } = read();
    expect(identity).toEqual({ duid: SERVER_ID, generation: 1767225600 });
    expect(clients).toMatchObject([
      {
        duid: duidOf(1),
        leases: [
          { value: "2001:db8:1::1:5", expires: HOUR },
          { expires: Number.POSITIVE_INFINITY },
          { kind: "mac", count: 4 },
        ],
        path: { relays: [{ interfaceId: "01" }] },
        reconfigureKey: "11".repeat(16),
        name: "pc.example.net",
      },
      { duid: duidOf(2), forgetAt: 47 * HOUR },
    ]);
    expect(warnings).toEqual([]);
  });

  test("keeps all but the last write, wherever that is cut", async () => {
    const { path, save, read, warnings } = await leaseFile();
    await save(client(1));
    const acknowledged = statSync(path).size;
    await save(client(2));
    const whole = readFileSync(path);
    for (let length = acknowledged; length < whole.length; length++) {
      writeFileSync(path, whole.subarray(0, length));
      expect(read().clients).toEqual([client(1)]);
    }
    expect(warnings).toEqual([]);
  });

  test("loses only a damaged line, keeps a copy, and gives a disputed address to its later holder", async () => {
    const { path, save, read, warnings } = await leaseFile();
    await save(client(1), client(3), { duid: duidOf(1), leases: [] }, client(2, "2001:db8:1::1"));
    const damaged = readFileSync(path, "utf8").replace("null]", "nuLL]");
    writeFileSync(path, damaged);
    expect(read().clients.filter(({ leases }) => leases.length > 0)).toEqual([client(3), client(2, "2001:db8:1::1")]);
    expect(warnings).toEqual([expect.stringContaining("has 1 damaged line;")]);
    expect(readFileSync(`${path}.damaged`, "utf8")).toBe(damaged);
  });

  test("refuses a file from a newer release", async () => {
    const { path, read } = await leaseFile();
    writeFileSync(path, "sixgate-leases 2\n");
    expect(read).toThrow("has version 2, from a newer sixgate");
  });

  test("stays small through any number of renewals, and is for its owner only", async () => {
    const { path, file, save, read } = await leaseFile();
    for (let batch = 0; batch < 100; batch++) await save(...new Array(200).fill(client(1)));
    await file.close();
    expect(readFileSync(path, "utf8").split("\n").length).toBeLessThan(10_000);
    expect(read().clients).toEqual([client(1)]);
    expect(statSync(path).mode & 0o777).toBe(0o600);
  });

  test("goes on saving while it is rewritten, and holds every saved lease at each moment", async () => {
    const { path, save, read } = await leaseFile();
    const before = statSync(path).ino;
    await save(...Array.from({ length: 3000 }, (_, index) => client(index + 1)));
    let saves = 0;
    while (statSync(path).ino === before) {
      saves++;
      await save({ duid: duidOf(saves), leases: [] });
      expect(readFileSync(path, "utf8")).toContain(`["${duidOf(saves)}",null]`);
    }
    expect(saves).toBeGreaterThan(1);
    expect(read().clients.map(({ duid }) => duid)).toEqual(
      Array.from({ length: 3000 - saves }, (_, index) => duidOf(saves + 1 + index)),
    );
  });

  test("reports a rewrite that fails, and then loses nothing", async () => {
    const { path, save, read } = await leaseFile();
    mkdirSync(`${path}.new`);
    await save(...new Array(1001).fill(client(1)));
    await vi.waitFor(() => expect(save(client(2))).rejects.toThrow(), { timeout: 30_000 });
    rmdirSync(`${path}.new`);
    await save(client(3));
    expect(read().clients).toEqual([client(1), client(2), client(3)]);
  });

  test("shortens no lease when the date is set while it runs, or is back in 1970 at the start", async () => {
    const { clock, save, read } = await leaseFile();
    await save(client(1));
    clock.epoch += 1000 * HOUR;
    await save();
    expect(read().clients).toEqual([client(1)]);
    expect(read(Object.assign(new VirtualClock(), { epoch: 0 })).clients).toEqual([client(1)]);
  });
});
