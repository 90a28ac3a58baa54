import { readFileSync, realpathSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { Clock, Timer } from "../core/clock.ts";
import { replaceFile } from "../daemon/atomic-file.ts";
import { tolerating } from "../daemon/error-code.ts";
import type { Warn } from "../daemon/json-file.ts";
import { fileErrorOf } from "../errors.ts";
import type { EventName } from "../gateway/events.ts";
import type { Gateway } from "../gateway/gateway.ts";
import type { GatewayStatus } from "../gateway/ledger.ts";
import { isLinkLocal } from "../net/address.ts";

const HEADER = "# Written by sixgate. Changes are lost.\n";
const WORLD_READABLE = 0o644;
const CAUSES: ReadonlySet<EventName> = new Set(["dns", "options", "search", "suffix", "carrier", "client"]);
/** Routers that keep changing their minds must not wear out the disk. */
const LEAST_INTERVAL_MS = 1000;

/** In the format of resolv.conf(5). Empty when there is nothing to say. */
export function formatResolvConf({ dns, links }: Pick<GatewayStatus, "dns" | "links">): string {
  const suffixes = links.flatMap(({ suffix, up }) => (up && suffix ? [suffix] : []));
  const search = [...new Set([...dns.search, ...suffixes])];
  const lines = dns.servers.map(
    ({ address, link }) => `nameserver ${isLinkLocal(address) ? `${address}%${link}` : address}\n`,
  );
  if (lines.length === 0) return "";
  return [HEADER, ...lines, search.length > 0 ? `search ${search.join(" ")}\n` : ""].join("");
}

/** Keeps the DNS settings in a file. Whatever the file held before is put back while there are none, and at the end. */
export class DnsFile {
  readonly #path: string;
  readonly #backup: string;
  readonly #expiries = new Map<string, Timer>();
  #written: string | undefined;
  #writtenAt = Number.NEGATIVE_INFINITY;
  #pending: Timer | undefined;

  constructor(
    private readonly gateway: Gateway,
    stateDirectory: string,
    private readonly clock: Clock,
    private readonly warn: Warn,
  ) {
    const path = gateway.config.linux.dns_file ?? join(stateDirectory, "resolv.conf");
    this.#path = tolerating(["ENOENT"], () => realpathSync(path)) ?? path;
    this.#backup = join(stateDirectory, "resolv.conf.original");
    gateway.on("event", ({ event }) => CAUSES.has(event) && this.#schedule());
    gateway.on("search", ({ domains, validSeconds }) => this.#watchExpiry(domains, validSeconds));
  }

  close(): void {
    for (const timer of [this.#pending, ...this.#expiries.values()]) timer?.cancel();
    this.#write("");
  }

  /** No event tells when an advertised search domain runs out. */
  #watchExpiry(domains: readonly string[], validSeconds: number): void {
    const inUse = this.gateway.status().dns.search;
    for (const domain of domains.filter((name) => inUse.includes(name))) {
      this.#expiries.get(domain)?.cancel();
      const expire = (): void => {
        this.#expiries.delete(domain);
        this.#schedule();
      };
      this.#expiries.set(domain, this.clock.at(this.clock.now() + 1000 * validSeconds, expire));
    }
    for (const [domain, timer] of this.#expiries) {
      if (!inUse.includes(domain) && this.#expiries.delete(domain)) timer.cancel();
    }
  }

  #schedule(): void {
    this.#pending ??= this.clock.at(Math.max(this.#writtenAt + LEAST_INTERVAL_MS, this.clock.now()), () => {
      this.#pending = undefined;
      this.#write(formatResolvConf(this.gateway.status()));
    });
  }

  #write(text: string): void {
    if (text === this.#written) return;
    this.#written = text;
    if (text) this.#writtenAt = this.clock.now();
    try {
      const found = tolerating(["ENOENT"], () => readFileSync(this.#path));
      const isOurs = found?.toString().startsWith(HEADER);
      if (text && found && !isOurs) replaceFile(this.#backup, found);
      if (text) replaceFile(this.#path, text, WORLD_READABLE);
      else if (isOurs) this.#putBack();
    } catch (error) {
      this.warn(`cannot write the DNS settings to ${fileErrorOf(this.#path, error)}`);
    }
  }

  #putBack(): void {
    const original = tolerating(["ENOENT"], () => readFileSync(this.#backup));
    if (original) replaceFile(this.#path, original, WORLD_READABLE);
    rmSync(original ? this.#backup : this.#path);
  }
}
