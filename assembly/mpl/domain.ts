/** The Domain Set (RFC 7731 §7.2). */
import {
  DomainState,
  DomainStatus,
  Drop,
  MAX_LINKS,
  MAX_MPL_DOMAINS,
  MplConfig,
  MplDomainConfig,
  MplSaved,
} from "../generated/boundary";
import { BORDER } from "../limits";
import { Link, linkAt } from "../node/link";
import { NEVER, now } from "../node/time";
import { ADDRESS_SIZE, Address, Scope } from "../wire/address";
import { addressOf } from "../wire/bytes";
import { intervalMs, Trickle } from "./trickle";

/** A seed's entry lasts at least this many runs of a data timer, or neighbours would keep a message alive for ever. */
const MIN_LIFETIME_IN_RUNS: u64 = 4;

/** A restarted node asks its neighbours about this many times what they hold, before it delivers again. */
const QUIET_IN_HOPS: u32 = 8;

/** The scope of a multicast address, in its first half. */
const SCOPE_BITS: u64 = 0x0f00;
const LINK_SCOPE_BITS: u64 = Scope.Link << 8;

export const config = changetype<MplConfig>(memory.data(MplConfig.SIZE, 8));

let withholdsBacklog: bool = false;

/** Even at a first start, has nothing delivered that is in the mesh already. */
export function withholdBacklog(): void {
  withholdsBacklog = true;
}

const CONTROL_ADDRESS = changetype<Address>(memory.data(ADDRESS_SIZE, 8));

/** A domain is its own control timer. Its status follows these fields. */
@unmanaged
export class Domain extends Trickle {
  /** When parameters from DHCPv6 go out of date, or NEVER. */
  freshUntil: u64;
  /** Until then the node learns what it may have delivered before it restarted. NEVER until a link is up. */
  quietUntil: u64;
  state: DomainState;
  nextSequence: u32;
  /** Inconsistent control messages since the last new message, but for those that made us offer one. */
  fruitlessAnswers: u32;
  config: MplDomainConfig;
  saved: MplSaved;

  get status(): DomainStatus {
    return changetype<DomainStatus>(addressOf(this) + offsetof<Domain>());
  }
  get isActive(): bool {
    return this.state === DomainState.Active;
  }
  get isQuiet(): bool {
    return now < this.quietUntil;
  }

  get seedLifetimeMs(): u64 {
    const data = this.status.data;
    const runMs = <u64>data.expirations * intervalMs(data, data.expirations);
    return max<u64>(this.status.seedLifetimeMs, MIN_LIFETIME_IN_RUNS * runMs);
  }

  /** The longer of the two Imin: in about this time a neighbour answers. */
  get hopMs(): u32 {
    return max(this.status.data.iminMs, this.status.control.iminMs);
  }

  get neededQuietMs(): u32 {
    return QUIET_IN_HOPS * this.hopMs;
  }

  /** Good until the next call. */
  get controlAddress(): Address {
    CONTROL_ADDRESS.set(this.status.address);
    CONTROL_ADDRESS.network = (CONTROL_ADDRESS.network & ~SCOPE_BITS) | LINK_SCOPE_BITS;
    return CONTROL_ADDRESS;
  }

  /** The link that its events name: its first. */
  get eventLink(): Link {
    return linkAt(ctz(this.config.links) % MAX_LINKS);
  }

  includes(link: Link): bool {
    return ((this.config.links >> link.index) & 1) !== 0;
  }

  /** Walks those of its links that are up, starting from null. */
  nextLink(after: Link | null): Link | null {
    for (let index = after ? after.index + 1 : 0; index < MAX_LINKS; index++) {
      const link = linkAt(index);
      if (link.isUp && this.includes(link)) return link;
    }
    return null;
  }

  resetControlTimer(): void {
    this.reset(this.status.control);
  }

  /** Has the node compare notes with its neighbours, when it may have missed something. */
  greet(): void {
    if (checkDomain(this)) return;
    const quietMs = BORDER && withholdsBacklog ? max(this.saved.quietMs, this.neededQuietMs) : this.saved.quietMs;
    if (this.quietUntil === NEVER) this.quietUntil = now + quietMs;
    this.resetControlTimer();
  }
}

const DOMAIN_SIZE: u32 = (<u32>offsetof<Domain>() + DomainStatus.SIZE + 7) & ~7;
const DOMAINS = memory.data(MAX_MPL_DOMAINS * DOMAIN_SIZE, 8);

/** Whether the node can send in the domain now. */
export function checkDomain(domain: Domain): Drop {
  if (!domain.isActive) return Drop.MplSuspended;
  return domain.nextLink(null) ? Drop.None : Drop.LinkDown;
}

export function domainAt(index: u32): Domain {
  return changetype<Domain>(DOMAINS + index * DOMAIN_SIZE);
}

/** A domain that was left has the unspecified address, so that finds a free place. */
export function findDomain(address: Address): Domain | null {
  return findDomainIgnoring(address, 0);
}

/** Of the domains that share a control address, the first has the use of it. */
export function findDomainByControlAddress(address: Address): Domain | null {
  return findDomainIgnoring(address, SCOPE_BITS);
}

function findDomainIgnoring(address: Address, bits: u64): Domain | null {
  for (let index: u32 = 0; index < MAX_MPL_DOMAINS; index++) {
    const domain = domainAt(index);
    const own = domain.status.address;
    if (!(((own.network ^ address.network) & ~bits) | (own.identifier ^ address.identifier))) return domain;
  }
  return null;
}
