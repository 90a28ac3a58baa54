/** Adds and removes one host's records without touching anyone else's, by the procedure of RFC 4703. */
import { createHash } from "node:crypto";
import { addressBytes } from "../net/address.ts";
import { encodeName } from "../net/name.ts";
import { toHex } from "../text.ts";
import { type DnsRecord, RecordClass, RecordType } from "./message.ts";
import type { NameServer } from "./name-server.ts";

/** Identifier type 2, a DUID, and digest type 1, SHA-256 (RFC 4701 §3). */
const DHCID_HEADER = [0, 2, 1];

export interface Host {
  readonly name: string;
  /** Hex. */
  readonly duid: string;
  readonly addresses: readonly string[];
}

export function dhcid({ duid, name }: Pick<Host, "duid" | "name">): Uint8Array {
  return Uint8Array.of(...DHCID_HEADER, ...createHash("sha256").update(duid, "hex").update(encodeName(name)).digest());
}

export function reverseName(address: string): string {
  return [...[...toHex(addressBytes(address))].reverse(), "ip6", "arpa"].join(".");
}

// The forms of RFC 2136 §2.4 and §2.5.
const isAbsent = (name: string, type: number): DnsRecord => ({ name, type, class: RecordClass.NONE });
const isInUse = (name: string): DnsRecord => ({ name, type: RecordType.ANY, class: RecordClass.ANY });
const deleteAll = (name: string, type: number): DnsRecord => ({ name, type, class: RecordClass.ANY });
const ownedBy = (host: Host): DnsRecord => ({
  name: host.name,
  type: RecordType.DHCID,
  class: RecordClass.IN,
  data: dhcid(host),
});

function expectCode(code: string, ...allowed: string[]): void {
  if (code !== "NOERROR" && !allowed.includes(code)) throw new Error(`the name server answered ${code}; see its log`);
}

/** Returns whether every address got its PTR record: the server need not have the reverse zones. */
export async function register(server: NameServer, host: Host, ttl: number): Promise<boolean> {
  const { name } = host;
  const zone = await server.zoneOf(name);
  if (zone === undefined) throw new Error("the name server has no zone for it; add one, or change the suffix");
  const added = { class: RecordClass.IN, ttl };
  const addresses = host.addresses.map((address) => ({
    name,
    type: RecordType.AAAA,
    ...added,
    data: addressBytes(address),
  }));
  const create = () => server.update(zone, [isAbsent(name, RecordType.ANY)], [...addresses, { ...ownedBy(host), ttl }]);
  const replace = () =>
    server.update(zone, [isInUse(name), ownedBy(host)], [deleteAll(name, RecordType.AAAA), ...addresses]);
  let code = await create();
  if (code === "YXDOMAIN") code = await replace();
  // The name went away between the two (§5.3.2).
  if (code === "NXDOMAIN") code = await create();
  if (code === "NXRRSET") throw new Error("the name belongs to someone else; give the host another");
  expectCode(code);
  let hasPointers = true;
  for (const pointer of host.addresses.map(reverseName)) {
    const reverseZone = await server.zoneOf(pointer);
    const record = { name: pointer, type: RecordType.PTR, ...added, data: encodeName(name) };
    if (reverseZone === undefined) hasPointers = false;
    else expectCode(await server.update(reverseZone, [], [deleteAll(pointer, RecordType.PTR), record]));
  }
  return hasPointers;
}

export async function removePointers(server: NameServer, name: string, addresses: readonly string[]): Promise<void> {
  for (const pointer of addresses.map(reverseName)) {
    const zone = await server.zoneOf(pointer);
    const record = { name: pointer, type: RecordType.PTR, class: RecordClass.NONE, data: encodeName(name) };
    if (zone !== undefined) expectCode(await server.update(zone, [], [record]));
  }
}

export async function unregister(server: NameServer, host: Host): Promise<void> {
  const { name } = host;
  const zone = await server.zoneOf(name);
  if (zone !== undefined) {
    expectCode(await server.update(zone, [ownedBy(host)], [deleteAll(name, RecordType.AAAA)]), "NXRRSET");
    // The host may still have an IPv4 address under the same DHCID (§5.5).
    const isUnused = [ownedBy(host), isAbsent(name, RecordType.A), isAbsent(name, RecordType.AAAA)];
    expectCode(await server.update(zone, isUnused, [deleteAll(name, RecordType.DHCID)]), "NXRRSET", "YXRRSET");
  }
  await removePointers(server, name, host.addresses);
}
