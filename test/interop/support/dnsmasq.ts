import type { Namespace } from "./namespace.ts";
import type { Process } from "./process.ts";

/** Starts dnsmasq for DHCPv6 only, with lines of configuration such as `dhcp-range=2001:db8::100,2001:db8::1ff,1h`. */
export async function startDnsmasq(namespace: Namespace, device: string, lines: string[]): Promise<Process> {
  await namespace.linkLocal(device);
  const own = ["port=0", "no-resolv", "no-hosts", "log-dhcp", `dhcp-leasefile=${namespace.directory}/dnsmasq.leases`];
  const file = namespace.file("dnsmasq.conf", `${[...own, `interface=${device}`, ...lines].join("\n")}\n`);
  const dnsmasq = namespace.spawn(["dnsmasq", "--no-daemon", "--log-facility=-", `--conf-file=${file}`]);
  await dnsmasq.waitForOutput(/started, version/);
  return dnsmasq;
}
