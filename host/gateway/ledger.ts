import type { LinkRole } from "../config/links.ts";
import type { Entry } from "../generated/boundary.ts";
import { describeEntry, identityOf, secondsUntil } from "./entries.ts";
import type {
  AddressInfo,
  ClientInfo,
  DomainInfo,
  EntryEvent,
  EntryInfos,
  GatewayEvent,
  MacBlockInfo,
  OptionsInfo,
  PrefixInfo,
  RouteInfo,
} from "./events.ts";

export interface LinkStatus {
  readonly name: string;
  readonly role: LinkRole;
  readonly metric: number;
  readonly up: boolean;
  readonly mac?: string;
  readonly client?: ClientInfo;
  readonly options?: OptionsInfo;
  readonly suffix?: string;
}

export interface Counters {
  /** Packets, by link. */
  readonly received: Record<string, number>;
  readonly sent: Record<string, number>;
  readonly drops: Record<string, number>;
  readonly notices: Record<string, number>;
  delivered: number;
  saves: number;
  wakeups: number;
}

export interface GatewayStatus {
  readonly links: readonly LinkStatus[];
  readonly addresses: readonly AddressInfo[];
  readonly prefixes: readonly PrefixInfo[];
  readonly lanPrefixes: readonly PrefixInfo[];
  readonly routes: readonly RouteInfo[];
  readonly macBlocks: readonly MacBlockInfo[];
  /** Merged over the links that are up, DHCPv6 before advertisements (RFC 8106 §5.3.1). */
  readonly dns: { readonly servers: readonly { address: string; link: string }[]; readonly search: readonly string[] };
  readonly ntp: readonly string[];
  readonly domains: readonly DomainInfo[];
  readonly counters: Readonly<Counters>;
}

type Mutable<T> = { -readonly [Key in keyof T]: T[Key] };

interface LinkRecord {
  readonly status: Mutable<LinkStatus>;
  /** When `status.client` was reported. */
  clientAt: number;
  /** Advertised search domains, and when each ends. */
  readonly search: Map<string, number>;
}

/** When it is full, further advertised domains are ignored and counted. */
const MAX_SEARCH_DOMAINS = 16;

export function count(counters: Record<string, number>, name: string): void {
  counters[name] = (counters[name] ?? 0) + 1;
}

/** Keeps what the module's events add up to. */
export class Ledger {
  readonly counters: Counters = {
    received: Object.create(null),
    sent: Object.create(null),
    drops: {},
    notices: {},
    delivered: 0,
    saves: 0,
    wakeups: 0,
  };
  readonly #links = new Map<string, LinkRecord>();
  readonly #entries = new Map<string, { entry: Entry; link: string }>();
  readonly #domains = new Map<string, DomainInfo>();

  constructor(links: readonly Pick<LinkStatus, "name" | "role" | "metric">[]) {
    for (const link of links)
      this.#links.set(link.name, { status: { ...link, up: false }, clientAt: 0, search: new Map() });
  }

  noteEntry(entry: Entry, action: EntryEvent["action"], link: string): void {
    if (action === "set") this.#entries.set(identityOf(entry), { entry, link });
    else this.#entries.delete(identityOf(entry));
  }

  noteMac(link: string, mac: string | undefined): void {
    const record = this.#links.get(link);
    if (record && mac) record.status.mac = mac;
  }

  note(event: GatewayEvent, now: number): void {
    if (event.event === "drop") count(this.counters.drops, event.reason);
    else if (event.event === "deliver") this.counters.delivered++;
    else if (event.event === "notice") count(this.counters.notices, event.notice);
    else if (event.event === "save") this.counters.saves++;
    else if (event.event === "domain") {
      const { event: _name, ...domain } = event;
      if (domain.state === "left") this.#domains.delete(domain.address);
      else this.#domains.set(domain.address, domain);
    } else if ("link" in event) {
      const record = this.#links.get(event.link);
      if (record) this.#noteOnLink(record, event, now);
    }
  }

  #noteOnLink(record: LinkRecord, event: GatewayEvent, now: number): void {
    const { status, search } = record;
    if (event.event === "carrier") {
      status.up = event.up;
      // The link may be on another network now, whose routers will say their own.
      if (event.up) search.clear();
    } else if (event.event === "mac") status.mac = event.mac;
    else if (event.event === "suffix") status.suffix = event.suffix;
    else if (event.event === "options") {
      const { event: _name, link: _link, ...options } = event;
      status.options = options;
    } else if (event.event === "client") {
      status.client = { state: event.state, renewSeconds: event.renewSeconds, rebindSeconds: event.rebindSeconds };
      record.clientAt = now;
    } else if (event.event === "search") {
      for (const [domain, until] of search) if (until <= now) search.delete(domain);
      for (const domain of event.domains) {
        if (search.has(domain) || search.size < MAX_SEARCH_DOMAINS) search.set(domain, now + event.validSeconds * 1000);
        else count(this.counters.notices, "search-list-full");
      }
    }
  }

  /** Everything that is installed, as the events that would install it now. */
  entries(now: number): EntryEvent[] {
    // A DNS server's metric is its place in the list that brought it.
    const inOrder = [...this.#entries.values()].sort((a, b) => a.entry.metric - b.entry.metric);
    return inOrder.flatMap(({ entry, link }) => describeEntry(entry, "set", link, now) ?? []);
  }

  status(now: number): GatewayStatus {
    const entries = this.entries(now);
    const infos = <Name extends keyof EntryInfos>(name: Name): EntryInfos[Name][] =>
      entries.flatMap(({ event, action: _action, ...info }) => (event === name ? [info as EntryInfos[Name]] : []));
    const records = [...this.#links.values()];
    const live = records.filter(({ status }) => status.up).sort((a, b) => a.status.metric - b.status.metric);
    const rank = ({ link, origin }: EntryInfos["dns"]): number =>
      2 * live.findIndex(({ status }) => status.name === link) + (origin === "advertisement" ? 1 : 0);
    const servers = infos("dns").sort((a, b) => rank(a) - rank(b));
    const search = live.flatMap(({ status, search: advertised }) => [
      ...(status.options?.search ?? []),
      ...[...advertised].flatMap(([domain, until]) => (until > now ? [domain] : [])),
    ]);
    return {
      links: records.map((record) => ({ ...record.status, client: agedClient(record, now) })),
      addresses: infos("address"),
      prefixes: infos("prefix"),
      lanPrefixes: infos("lan-prefix"),
      routes: infos("route"),
      macBlocks: infos("mac-block"),
      dns: {
        servers: servers
          .filter((server, index) => servers.findIndex(({ address }) => address === server.address) === index)
          .map(({ address, link }) => ({ address, link })),
        search: [...new Set(search)],
      },
      ntp: [...new Set(live.flatMap(({ status }) => status.options?.ntp ?? []))],
      domains: [...this.#domains.values()],
      counters: structuredClone(this.counters),
    };
  }
}

function agedClient({ status: { client }, clientAt }: LinkRecord, now: number): ClientInfo | undefined {
  const aged = (seconds: number): number => secondsUntil(clientAt + seconds * 1000, now);
  return (
    client && {
      state: client.state,
      renewSeconds: aged(client.renewSeconds),
      rebindSeconds: aged(client.rebindSeconds),
    }
  );
}
