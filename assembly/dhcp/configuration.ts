/** What a Reply brings besides leases. Each Reply replaces the link's whole set (RFC 9915 §18.2.10.5). */
import { EntryKind, EventKind, Notice, Origin } from "../generated/boundary";
import { DHCP_EXTENSIONS, RELAY } from "../limits";
import { MAX_DNS_SERVERS } from "../limits/dhcp";
import { beginDraft, commit, draft } from "../node/entries";
import { afterSeconds, INFINITE } from "../node/time";
import { ADDRESS_SIZE, Address } from "../wire/address";
import { OptionCode } from "../wire/dhcpv6";
import { isRouterListWhole, ROUTE_ITEM_SIZE } from "../wire/dhcpv6-routes";
import { Option } from "../wire/options";
import { client, link, notifyAbout, renewBy, upstream } from "./client";
import { CONFIGURATION, Holding, mark, removeAll, Standing } from "./holdings";
import { find, options, optionsEnd } from "./incoming";
import { takeRouters } from "./routers";
import { takeRoutes } from "./routes";
import { settings } from "./settings";
import { setSuffix } from "./suffix";

/** However short a lifetime is, the client asks no sooner than this for its sake. */
const MIN_EARLY_RENEWAL_S: u32 = 5;

/** Set when a Reply's configuration is taken, for the coordinator to pass on to MPL. */
@unmanaged
export class Answer {
  /** T2, or twice the refresh time (RFC 7774 §2.2). */
  freshUntil: u64;
  /** Where the Reply's whole, top-level options start. They end with the packet. */
  options: usize;
}

export const answer = changetype<Answer>(memory.data(offsetof<Answer>(), 8));

/** The client's T1 and T2 are set already; T1 may move forward. DNS servers and routes last for `lifetimeS`. */
export function takeConfiguration(lifetimeS: u32): void {
  const dns = find(OptionCode.DnsServers);
  if (replaces(Holding.Dns, dns, !dns || dns.length % ADDRESS_SIZE === 0)) {
    takeDnsServers(changetype<Option>(dns), lifetimeS);
  }
  if (DHCP_EXTENSIONS) {
    const routes = find(settings.routeInformationCode);
    if (replaces(Holding.Route, routes, !routes || routes.length % ROUTE_ITEM_SIZE === 0)) {
      takeRoutes(changetype<Option>(routes), lifetimeS);
    } else if (settings.routeRetryS) renewBy(afterSeconds(settings.routeRetryS));
  }
  const routers = find(settings.routerListCode);
  if (replaces(Holding.Router, routers, !routers || isRouterListWhole(routers.body, routers.end))) {
    renewWithin(takeRouters(changetype<Option>(routers)));
  }
  removeAll(CONFIGURATION | Standing.Marked);

  link.emit(EventKind.Reply, 0, options, <u32>(optionsEnd - options));
  answer.options = options;
  answer.freshUntil = client.rebindAt;
}

/** Renews halfway through a lifetime that would otherwise end before T1. */
export function renewWithin(lifetimeS: u32): void {
  if (lifetimeS !== INFINITE) renewBy(afterSeconds(max(lifetimeS / 2, MIN_EARLY_RENEWAL_S)));
}

export function dropConfiguration(): void {
  removeAll(CONFIGURATION | Standing.Held);
  if (DHCP_EXTENSIONS) setSuffix(null, null);
  link.emit(EventKind.Reply, 0, 0, 0);
  if (RELAY) upstream.mask(0);
  client.isLeased = false;
}

/** Marks what the option replaces, and says whether it has items to take. A broken option leaves the old ones alone. */
function replaces(holding: Holding, option: Option | null, isWhole: bool): bool {
  if (isWhole) mark(holding | Standing.Held);
  else notifyAbout(Notice.InvalidOption, changetype<Option>(option));
  return isWhole && option !== null;
}

function takeDnsServers(list: Option, lifetimeS: u32): void {
  for (let at = list.body, count: u32 = 0; at < list.end; at += ADDRESS_SIZE) {
    const address = changetype<Address>(at);
    if (address.isMulticast || address.isUnspecified) notifyAbout(Notice.InvalidOption, list);
    else if (count++ >= MAX_DNS_SERVERS) notifyAbout(Notice.TooManyItems, list);
    else {
      beginDraft(EntryKind.Dns, link, Origin.Dhcp, address, 128);
      draft.metric = count;
      commit(lifetimeS, lifetimeS);
    }
  }
}
