/** The items of the default router list option and of the route information option. */
import { Address, addressAt } from "./address";
import { addressOf, readU8, readU16 } from "./bytes";

const MIN_ROUTER_SIZE: u32 = 18;

/** The last item of a list may end after its lifetime, so what follows that needs the end of the list. */
@unmanaged
export class RouterItem {
  get address(): Address {
    return addressAt(this, 0);
  }
  get lifetimeS(): u32 {
    return readU16(this, 16);
  }
  get linkAddress(): usize {
    return addressOf(this) + MIN_ROUTER_SIZE + 1;
  }

  /** Also where the next item starts. */
  endWithin(listEnd: usize): usize {
    return this.linkAddress > listEnd ? listEnd : this.linkAddress + readU8(this, MIN_ROUTER_SIZE);
  }
}

export function isRouterListWhole(start: usize, end: usize): bool {
  while (start + MIN_ROUTER_SIZE <= end) start = changetype<RouterItem>(start).endWithin(end);
  return start === end;
}

export const ROUTE_ITEM_SIZE: u32 = 37;
const MAX_METRIC: u32 = 9999;

@unmanaged
export class RouteItem {
  get preference(): u32 {
    return readU8(this, 0);
  }
  get tos(): u32 {
    return readU8(this, 1);
  }
  get metric(): u32 {
    return readU16(this, 2);
  }
  get prefixLength(): u32 {
    return readU8(this, 4);
  }
  get prefix(): Address {
    return addressAt(this, 5);
  }
  get nextHop(): Address {
    return addressAt(this, 21);
  }
  get isValid(): bool {
    return this.metric - 1 < MAX_METRIC && this.prefixLength <= 128 && !this.nextHop.isMulticast;
  }
}
