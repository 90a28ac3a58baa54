/** The route information option. */
import { EntryKind, Notice, Origin } from "../generated/boundary";
import { MAX_ROUTES } from "../limits/dhcp";
import { beginDraft, commit, draft } from "../node/entries";
import { addressOf } from "../wire/bytes";
import { ROUTE_ITEM_SIZE, RouteItem } from "../wire/dhcpv6-routes";
import { Option } from "../wire/options";
import { link, notifyAbout } from "./client";

/** The list is whole. */
export function takeRoutes(list: Option, lifetimeS: u32): void {
  let count: u32 = 0;
  for (let at = list.body; at < list.end; at += ROUTE_ITEM_SIZE) {
    const route = changetype<RouteItem>(at);
    if (!route.isValid) notifyAbout(Notice.InvalidOption, list);
    else if (isBeaten(route, list)) continue;
    else if (count++ >= MAX_ROUTES) notifyAbout(Notice.TooManyItems, list);
    else {
      beginDraft(EntryKind.Route, link, Origin.Dhcp, route.prefix, route.prefixLength);
      draft.via.set(route.nextHop);
      draft.tos = route.tos;
      draft.preference = route.preference;
      draft.metric = route.metric;
      commit(lifetimeS, lifetimeS);
    }
  }
}

function isBeaten(route: RouteItem, list: Option): bool {
  for (let at = list.body; at < list.end; at += ROUTE_ITEM_SIZE) {
    const rival = changetype<RouteItem>(at);
    if (rival.tos !== route.tos || rival.prefixLength !== route.prefixLength || !rival.isValid) continue;
    if (rankOf(rival) > rankOf(route) && rival.prefix.sharesPrefix(route.prefix, route.prefixLength)) return true;
  }
  return false;
}

/** The higher preference, then the lower metric, then the later item. */
function rankOf(route: RouteItem): u64 {
  return ((<u64>((route.preference << 16) | (u16.MAX_VALUE - route.metric))) << 32) | addressOf(route);
}
