import type { EntryInfos } from "../gateway/events.ts";
import { printable } from "../text.ts";
import type { DaemonStatus } from "./daemon.ts";
import { describeClient, describeDomain, describeEntry, describeLifetimes } from "./describe.ts";

const LABEL_WIDTH = 12;

function rows(label: string, values: readonly (string | undefined)[]): string[] {
  return values.flatMap((value) => (value ? [`  ${label.padEnd(LABEL_WIDTH)}${value}`] : []));
}

function section(title: string, lines: readonly string[]): string[] {
  return lines.length > 0 ? [title, ...lines] : [];
}

function counts(counters: Readonly<Record<string, number>>): string[] {
  return Object.entries(counters).map(([name, count]) => `${count} ${name}`);
}

export function formatStatus(status: DaemonStatus): string {
  const { counters } = status;
  const links = status.links.flatMap((link) => {
    const entries = <Name extends keyof EntryInfos>(name: Name, infos: readonly EntryInfos[Name][]): string[] => {
      const own = infos.filter((info) => info.link === link.name);
      return rows(
        name,
        own.map((info) => `${describeEntry[name](info)}, ${describeLifetimes(info)}`),
      );
    };
    return [
      [`${link.name}: ${link.role}`, link.up ? "up" : "down", link.mac].filter(Boolean).join(", "),
      ...rows("DHCPv6", [link.client && describeClient(link.client)]),
      ...rows("server", [link.options?.serverId]),
      ...entries("address", status.addresses),
      ...entries("prefix", status.prefixes),
      ...entries("lan-prefix", status.lanPrefixes),
      ...entries("route", status.routes),
      ...entries("mac-block", status.macBlocks),
      ...rows("suffix", [link.suffix]),
      ...rows("packets", [`${counters.received[link.name] ?? 0} received, ${counters.sent[link.name] ?? 0} sent`]),
    ];
  });
  const lines = [
    ...links,
    ...section("Names and time", [
      ...rows(
        "DNS",
        status.dns.servers.map(({ address }) => address),
      ),
      ...rows("search", [status.dns.search.join(" ")]),
      ...rows("NTP", status.ntp),
    ]),
    ...section("MPL", rows("domain", status.domains.map(describeDomain))),
    ...section("Counters", [
      ...rows("delivered", [String(counters.delivered)]),
      ...rows("saves", [String(counters.saves)]),
      ...rows("wake-ups", [String(counters.wakeups)]),
      ...rows("dropped", counts(counters.drops)),
      ...rows("notices", counts(counters.notices)),
    ]),
  ];
  return `${lines.map(printable).join("\n")}\n`;
}
