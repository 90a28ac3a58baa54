/** The Domain Set (RFC 7731 §7.2). */
import {
  DomainState,
  DomainStatus,
  MAX_LINKS,
  MAX_MPL_DOMAINS,
  MplConfig,
  MplDomainConfig,
  MplSaved,
} from "../generated/boundary";
import { Link, linkAt } from "../node/link";
import { NEVER, now } from "../node/time";
import { ADDRESS_SIZE, Address, Scope } from "../wire/address";
import { addressOf, readU8, writeU8 } from "../wire/bytes";
import { differOnlyInScope } from "../wire/mpl";
import { intervalMs, Trickle } from "./trickle";

/** A seed's entry lasts at least this many runs of a data timer, or neighbours would keep a message alive for ever. */
const MIN_LIFETIME_IN_RUNS: u64 = 4;

/** A restarted node asks its neighbours about this many times what they hold, before it delivers again. */
const QUIET_IN_HOPS: u32 = 8;

export const config = changetype<MplConfig>(memory.data(MplConfig.SIZE, 8));

const CONTROL_ADDRESS = changetype<Address>(memory.data(ADDRESS_SIZE, 8));

/** The control timer, the status, the configuration and the saved state follow these fields. */
@unmanaged
export class Domain {
  /** When parameters from DHCPv6 go out of date. */
  freshUntil: u64;
  /** Until then the node learns what it may have delivered before it restarted. NEVER until a link is up. */
  quietUntil: u64;
  state: DomainState;
  nextSequence: u32;

  get controlTimer(): Trickle {
    return changetype<Trickle>(addressOf(this) + TIMER_OFFSET);
  }
  get status(): DomainStatus {
    return changetype<DomainStatus>(addressOf(this) + STATUS_OFFSET);
  }
  get config(): MplDomainConfig {
    return changetype<MplDomainConfig>(addressOf(this) + CONFIG_OFFSET);
  }
  get saved(): MplSaved {
    return changetype<MplSaved>(addressOf(this) + SAVED_OFFSET);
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
    writeU8(CONTROL_ADDRESS, 1, (readU8(CONTROL_ADDRESS, 1) & 0xf0) | Scope.Link);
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
    this.controlTimer.reset(this.status.control);
  }

  /** Has the node compare notes with its neighbours, when it may have missed something. */
  greet(): void {
    if (!this.isActive || !this.nextLink(null)) return;
    if (this.quietUntil === NEVER) this.quietUntil = now + this.saved.quietMs;
    this.resetControlTimer();
  }
}

const TIMER_OFFSET: usize = offsetof<Domain>();
const STATUS_OFFSET: usize = TIMER_OFFSET + offsetof<Trickle>();
const CONFIG_OFFSET: usize = (STATUS_OFFSET + DomainStatus.SIZE + 3) & ~3;
const SAVED_OFFSET: usize = (CONFIG_OFFSET + MplDomainConfig.SIZE + 3) & ~3;
const DOMAIN_SIZE: u32 = (<u32>SAVED_OFFSET + MplSaved.SIZE + 7) & ~7;

const DOMAINS = memory.data(MAX_MPL_DOMAINS * DOMAIN_SIZE, 8);

export function domainAt(index: u32): Domain {
  return changetype<Domain>(DOMAINS + index * DOMAIN_SIZE);
}

/** A domain that was left has the unspecified address, so that finds a free place. */
export function findDomain(address: Address): Domain | null {
  for (let index: u32 = 0; index < MAX_MPL_DOMAINS; index++) {
    if (domainAt(index).status.address.equals(address)) return domainAt(index);
  }
  return null;
}

/** Of the domains that share a control address, the first has the use of it. */
export function findDomainByControlAddress(address: Address): Domain | null {
  for (let index: u32 = 0; index < MAX_MPL_DOMAINS; index++) {
    if (differOnlyInScope(domainAt(index).status.address, address)) return domainAt(index);
  }
  return null;
}
