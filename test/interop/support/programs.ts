import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/** The Debian package of each program that is not named after it. */
const PACKAGES: Record<string, string> = {
  bridge: "iproute2",
  dhclient: "isc-dhcp-client",
  dhcpcd: "dhcpcd-base",
  dhcrelay: "isc-dhcp-relay",
  dnsmasq: "dnsmasq-base",
  ip: "iproute2",
  kdig: "knot-dnsutils",
  "kea-dhcp6": "kea-dhcp6-server",
  knotc: "knot",
  knotd: "knot",
  nft: "nftables",
  perfdhcp: "kea-admin",
  ping: "iputils-ping",
  setpriv: "util-linux",
  size: "binutils",
  ss: "iproute2",
  sysctl: "procps",
  "systemd-analyze": "systemd",
  unshare: "util-linux",
};

/** The path of a program. A missing one is a failure that gives the line that installs it, never a skip. */
export function requireProgram(name: string): string {
  if (name.includes("/")) return name;
  const folders = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin", "/sbin"];
  const path = folders.map((folder) => join(folder, name)).find((candidate) => existsSync(candidate));
  if (path === undefined) throw new Error(`${name} is missing; install it: apt-get install ${PACKAGES[name] ?? name}`);
  return path;
}
