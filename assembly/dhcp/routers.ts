/** The default router list option. */
import { EntryKind, Notice, Origin } from "../generated/boundary";
import { DHCP_EXTENSIONS } from "../limits";
import { MAX_ROUTERS } from "../limits/dhcp";
import { beginDraft, commit, draft } from "../node/entries";
import { INFINITE } from "../node/time";
import { MAC_SIZE, UNSPECIFIED } from "../wire/address";
import { RouterItem } from "../wire/dhcpv6-routes";
import { Option } from "../wire/options";
import { link, notifyAbout } from "./client";
import { firstMatch, Holding, nextMatch, Standing } from "./holdings";

/** RFC 4861 §6.2.1. */
const MAX_ROUTER_LIFETIME_S: u32 = 9000;
const MEDIUM_PREFERENCE: u32 = 128;

/** The list is whole. Returns the shortest lifetime of the routers that it leaves in place. */
export function takeRouters(list: Option): u32 {
  let shortestS = INFINITE;
  let count: u32 = 0;
  for (let at = list.body; at < list.end; ) {
    const router = changetype<RouterItem>(at);
    at = router.endWithin(list.end);
    const lifetimeS = min(router.lifetimeS, MAX_ROUTER_LIFETIME_S);
    if (router.address.isMulticast || router.address.isUnspecified) notifyAbout(Notice.InvalidOption, list);
    else if (lifetimeS && count === MAX_ROUTERS) notifyAbout(Notice.TooManyItems, list);
    else {
      beginDraft(EntryKind.Route, link, Origin.RouterList, UNSPECIFIED, 0);
      draft.via.set(router.address);
      draft.preference = MEDIUM_PREFERENCE;
      draft.metric = count;
      if (at === router.linkAddress + MAC_SIZE) memory.copy(draft.mac, router.linkAddress, MAC_SIZE);
      if (commit(lifetimeS, lifetimeS)) {
        count++;
        shortestS = min(shortestS, lifetimeS);
      }
      if (DHCP_EXTENSIONS) endRoutesWithDraft();
    }
  }
  return shortestS;
}

/** No route outlives the router that it goes through. */
function endRoutesWithDraft(): void {
  for (
    let route = firstMatch(Holding.Route | Standing.Held);
    route;
    route = nextMatch(Holding.Route | Standing.Held, route)
  ) {
    if (route.via.equals(draft.via)) route.validUntil = min(route.validUntil, draft.validUntil);
  }
}
