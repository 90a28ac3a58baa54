import { readFileSync } from "node:fs";

const NEEDED = { CAP_NET_BIND_SERVICE: 10n, CAP_NET_ADMIN: 12n, CAP_NET_RAW: 13n };

/** Fails before anything is changed, and not halfway. */
export function requirePrivileges(device: string): void {
  const [, mask = "0"] = /^CapEff:\s*(\w+)/m.exec(readFileSync("/proc/self/status", "utf8")) ?? [];
  const missing = Object.entries(NEEDED).filter(([, bit]) => ((BigInt(`0x${mask}`) >> bit) & 1n) === 0n);
  if (missing.length === 0) return;
  const names = missing.map(([name]) => name).join(", ");
  throw new Error(`no permission to manage ${device}: it takes ${names}; run with sudo, or use the systemd unit`);
}
