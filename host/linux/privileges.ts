import { readFileSync } from "node:fs";

const NEEDED = { CAP_NET_ADMIN: 12n, CAP_NET_RAW: 13n, CAP_NET_BIND_SERVICE: 10n };

/** The capabilities that managing an interface takes, and that this process lacks. */
export function missingCapabilities(): string[] {
  const [, mask = "0"] = /^CapEff:\s*(\w+)/m.exec(readFileSync("/proc/self/status", "utf8")) ?? [];
  return Object.entries(NEEDED).flatMap(([name, bit]) => ((BigInt(`0x${mask}`) >> bit) & 1n ? [] : [name]));
}
