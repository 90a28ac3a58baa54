/** Prometheus's text format, version 0.0.4, as node_exporter's textfile collector reads it. */
import type { DaemonStatus } from "./daemon.ts";

/** A value is null where JSON met Infinity. */
type Sample = readonly [labels: Readonly<Record<string, string | number>>, value: number | boolean | null];

function formatSample(name: string, [labels, value]: Sample): string {
  const pairs = Object.entries(labels).map(
    ([key, text]) => `${key}="${String(text).replace(/[\\"]/g, "\\$&").replaceAll("\n", "\\n")}"`,
  );
  const number = value === null || value === Number.POSITIVE_INFINITY ? "+Inf" : Number(value);
  return `${name}${pairs.length > 0 ? `{${pairs.join(",")}}` : ""} ${number}\n`;
}

function metric(shortName: string, help: string, samples: readonly Sample[]): string {
  const name = `sixgate_${shortName}`;
  const type = name.endsWith("_total") ? "counter" : "gauge";
  return `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n${samples.map((sample) => formatSample(name, sample)).join("")}`;
}

function by(label: string, counters: Readonly<Record<string, number>>): Sample[] {
  return Object.entries(counters).map(([name, count]) => [{ [label]: name }, count]);
}

export function formatPrometheus(status: DaemonStatus): string {
  const { links, counters } = status;
  const perLink = (counts: Readonly<Record<string, number>>): Sample[] =>
    links.map(({ name }) => [{ link: name }, counts[name] ?? 0]);
  const clients = links.flatMap(({ name, client }) => (client ? [{ link: name, ...client }] : []));
  return [
    metric("uptime_seconds", "Time since the daemon started.", [[{}, status.uptimeSeconds]]),
    metric("resident_memory_bytes", "The daemon's resident memory.", [[{}, status.memoryBytes]]),
    metric(
      "link_up",
      "Whether the link has carrier.",
      links.map(({ name, role, up }) => [{ link: name, role }, up]),
    ),
    metric(
      "client_state",
      "The state of the link's DHCPv6 client.",
      clients.map(({ link, state }) => [{ link, state }, 1]),
    ),
    metric(
      "client_renew_seconds",
      "Time until the next renewal.",
      clients.map(({ link, renewSeconds }) => [{ link }, renewSeconds]),
    ),
    metric(
      "address_valid_seconds",
      "Time until the address expires.",
      status.addresses.map(({ link, address, origin, validSeconds }) => [{ link, address, origin }, validSeconds]),
    ),
    metric(
      "prefix_valid_seconds",
      "Time until the delegated prefix expires.",
      status.prefixes.map(({ link, prefix, origin, validSeconds }) => [{ link, prefix, origin }, validSeconds]),
    ),
    metric(
      "route_valid_seconds",
      "Time until the route expires.",
      status.routes.map(({ link, prefix, via = "", tos, origin, validSeconds }) => [
        { link, prefix, via, tos, origin },
        validSeconds,
      ]),
    ),
    metric(
      "domain_active",
      "Whether the MPL domain is forwarding.",
      status.domains.map(({ address, state }) => [{ domain: address }, state === "active"]),
    ),
    metric("packets_received_total", "Packets given to the core.", perLink(counters.received)),
    metric("packets_sent_total", "Packets that the core sent.", perLink(counters.sent)),
    metric("drops_total", "Packets refused, by reason.", by("reason", counters.drops)),
    metric("notices_total", "Notices, such as a full table or a duplicate address.", by("notice", counters.notices)),
    metric("deliveries_total", "Multicast messages handed to applications.", [[{}, counters.delivered]]),
    metric("saves_total", "Writes of the saved state.", [[{}, counters.saves]]),
    metric("wakeups_total", "Times that a protocol timer woke the core.", [[{}, counters.wakeups]]),
  ].join("");
}
