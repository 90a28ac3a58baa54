/** The server's clients, DUID and generation on disk. */
import { z } from "zod";
import type { Clock } from "../../core/clock.ts";
import type { Warn } from "../../daemon/json-file.ts";
import { parseAddress, parsePrefix } from "../../net/address.ts";
import { parseMac } from "../../net/mac.ts";
import { isEmpty } from "../clients.ts";
import type { Client, LeaseKind } from "../types.ts";
import { readRecordLog } from "./record-format.ts";
import { RecordLog } from "./record-log.ts";

const FORMAT = "sixgate-leases";
const SERVER_KEY = "server";
/** When the date moves this far against the clock, the dates in the file are written anew. */
const DATE_JUMP_MS = 60_000;

const PARSERS: Record<LeaseKind, (text: string) => unknown> = {
  address: parseAddress,
  temporary: parseAddress,
  prefix: parsePrefix,
  mac: parseMac,
};

const hex = z.string().regex(/^([0-9a-f]{2})*$/);
/** Milliseconds left when the record was written. Null is for ever. */
const remaining = z.number().nullable();

const serverRecord = z.object({ duid: hex, generation: z.uint32() });

const clientRecord = z.object({
  written: z.number(),
  leases: z.array(
    z
      .object({
        kind: z.enum(["address", "temporary", "prefix", "mac"]),
        iaid: z.uint32(),
        value: z.string(),
        count: z.uint32().min(1).optional(),
        remaining,
      })
      .refine(({ kind, value }) => PARSERS[kind](value) !== undefined),
  ),
  path: z
    .object({
      peer: z.object({ interface: z.string(), address: z.string(), port: z.uint32(), localAddress: z.string() }),
      relays: z.array(
        z.object({
          hopCount: z.uint32().max(0xff),
          linkAddress: z.ipv6(),
          peerAddress: z.ipv6(),
          interfaceId: hex.optional(),
          downstreamPort: z.uint32().max(0xffff).optional(),
        }),
      ),
      mac: z.string().optional(),
    })
    .optional(),
  reconfigureKey: hex.optional(),
  settings: z.string().optional(),
  forgetIn: remaining.optional(),
  name: z.string().optional(),
});

type ClientRecord = z.output<typeof clientRecord>;

export interface ServerIdentity {
  readonly duid: string;
  readonly generation: number;
}

function toRecord({ leases, path, reconfigureKey, settings, forgetAt, name }: Client, clock: Clock): unknown {
  const now = clock.now();
  return {
    written: clock.date() ?? 0,
    leases: leases.map(({ kind, iaid, value, count, expires }) => ({
      kind,
      iaid,
      value,
      count,
      remaining: expires - now,
    })),
    path,
    reconfigureKey,
    settings,
    forgetIn: forgetAt === undefined ? undefined : forgetAt - now,
    name,
  };
}

/** A date that went back, as on a board without a battery, counts as no time passed: a lease then lasts longer. */
function fromRecord(duid: string, { written, leases, forgetIn, ...rest }: ClientRecord, clock: Clock): Client {
  const origin = clock.now() - Math.max(0, (clock.date() ?? 0) - written);
  const timeOf = (left: number | null): number => origin + (left ?? Number.POSITIVE_INFINITY);
  return {
    ...rest,
    duid,
    leases: leases.map(({ remaining, ...lease }) => ({ ...lease, expires: timeOf(remaining) })),
    forgetAt: forgetIn === undefined ? undefined : timeOf(forgetIn),
  };
}

export function readLeaseFile(
  path: string,
  clock: Clock,
  warn: Warn,
): { identity?: ServerIdentity; clients: Client[] } {
  const records = readRecordLog(path, FORMAT, z.union([clientRecord, serverRecord]), warn);
  const clients: Client[] = [];
  const taken = new Set<string>();
  const claim = (value: string): boolean => !taken.has(value) && Boolean(taken.add(value));
  // A damaged line may have been a release, which leaves a lease or a name with two clients. The later one has it.
  for (const [duid, record] of [...records].reverse()) {
    if (!("leases" in record)) continue;
    const leases = record.leases.filter(({ value }) => claim(value));
    const name = record.name && claim(record.name) ? record.name : undefined;
    clients.push(fromRecord(duid, { ...record, leases, name }, clock));
  }
  return { identity: serverRecord.safeParse(records.get(SERVER_KEY)).data, clients: clients.reverse() };
}

export class LeaseFile {
  readonly #log: RecordLog;
  readonly #clock: Clock;
  #dateAtZero: number;

  constructor(path: string, clock: Clock, identity: ServerIdentity, clients: () => Iterable<Client>) {
    this.#clock = clock;
    this.#dateAtZero = this.#measureDate();
    this.#log = new RecordLog(path, FORMAT, function* () {
      yield [SERVER_KEY, identity];
      for (const client of clients()) yield [client.duid, toRecord(client, clock)];
    });
  }

  save(client: Client): void {
    this.#log.put(client.duid, isEmpty(client) ? undefined : toRecord(client, this.#clock));
  }

  /** All that was saved is on disk when this resolves. After a failure, the next call writes the whole file. */
  flush(): Promise<void> {
    const dateAtZero = this.#measureDate();
    if (Math.abs(dateAtZero - this.#dateAtZero) < DATE_JUMP_MS) return this.#log.flush();
    this.#dateAtZero = dateAtZero;
    return this.#log.rewrite();
  }

  close(): Promise<void> {
    return this.#log.close();
  }

  #measureDate(): number {
    return (this.#clock.date() ?? 0) - this.#clock.now();
  }
}
