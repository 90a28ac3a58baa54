import { z } from "zod";
import { type DnsUpdateSettings, readSecret } from "../../config/server-dns.ts";
import type { Clock } from "../../core/clock.ts";
import type { Warn } from "../../daemon/json-file.ts";
import { RemoteNameServer } from "../../dns/name-server.ts";
import { type NameEvent, Registrar } from "../../dns/registrar.ts";
import type { Client } from "../types.ts";
import { readRecordLog } from "./record-format.ts";
import { RecordLog } from "./record-log.ts";

const FORMAT = "sixgate-names";
const publishedRecord = z.object({
  name: z.string(),
  duid: z.string(),
  addresses: z.array(z.ipv6()),
  isConfirmed: z.boolean(),
});

/** Keeps the names of a server's clients in the DNS, and remembers in a file which it has put there. */
export class ClientNames {
  readonly #log: RecordLog;
  readonly #registrar: Registrar;

  constructor(
    path: string,
    settings: DnsUpdateSettings,
    ttl: () => number,
    clock: Clock,
    onEvent: (event: NameEvent) => void,
    warn: Warn,
  ) {
    const key = { name: settings.key_name, algorithm: settings.algorithm, secret: readSecret(settings) };
    const server = new RemoteNameServer(settings.server, settings.port, key);
    const published = readRecordLog(path, FORMAT, publishedRecord, warn);
    const log = new RecordLog(path, FORMAT, () => published);
    const save = (name: string): Promise<void> => {
      log.put(name, published.get(name));
      return log.flush();
    };
    this.#log = log;
    this.#registrar = new Registrar({ server, ttl, clock, published, save, onEvent });
  }

  /** Temporary addresses get no name, which would defeat them (RFC 4704 §5.4). */
  follow({ duid, name, leases }: Client): void {
    this.#registrar.set(duid, name, leases.flatMap(({ kind, value }) => (kind === "address" ? value : [])).sort());
  }

  async close(): Promise<void> {
    this.#registrar.close();
    await this.#log.close();
  }
}
