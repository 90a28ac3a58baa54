/** Joining, suspending and leaving domains, and telling the host. */
import { DomainState, DomainStatus, EventKind, MAX_LINKS, Notice } from "../generated/boundary";
import { linkAt } from "../node/link";
import { NEVER } from "../node/time";
import { UNSPECIFIED } from "../wire/address";
import { addressOf, bytesEqual } from "../wire/bytes";
import { raiseMinimum } from "./buffer";
import { Domain, findDomainByControlAddress } from "./domain";
import { nextSeed } from "./seed-set";

/** What `activate` puts in force. */
export const proposed = changetype<DomainStatus>(memory.data(DomainStatus.SIZE, 8));

/** Joins or resumes the domain, or updates it in place: messages stay, and their timers change at the next interval. */
export function activate(domain: Domain): void {
  const owner = findDomainByControlAddress(proposed.address);
  if (owner && owner !== domain) {
    domain.eventLink.notifyAbout(Notice.MplControlAddressShared, proposed.address);
    // A control message does not say which of the two domains it is about.
    proposed.proactive = 1;
    proposed.control.expirations = 0;
  }
  if (domain.isActive && bytesEqual(addressOf(proposed), addressOf(domain.status), DomainStatus.SIZE)) return;
  memory.copy(addressOf(domain.status), addressOf(proposed), DomainStatus.SIZE);
  if (domain.state === DomainState.Left) setMembership(domain, EventKind.Join);
  setState(domain, DomainState.Active);
  domain.greet();
}

/** A suspended domain keeps its seed set, so that nothing is delivered again when it resumes. */
export function deactivate(domain: Domain, state: DomainState): void {
  setState(domain, state);
  domain.stop();
  domain.freshUntil = NEVER;
  for (let seed = nextSeed(domain, null); seed; seed = nextSeed(domain, seed)) {
    while (seed.buffered) raiseMinimum(seed);
    if (state === DomainState.Left) seed.expiresAt = 0;
  }
  if (state !== DomainState.Left) return;
  setMembership(domain, EventKind.Leave);
  domain.status.address.set(UNSPECIFIED);
}

function setState(domain: Domain, state: DomainState): void {
  domain.state = state;
  domain.eventLink.emit(EventKind.Domain, state, addressOf(domain.status), DomainStatus.SIZE);
}

function setMembership(domain: Domain, kind: EventKind): void {
  for (let index: u32 = 0; index < MAX_LINKS; index++) {
    const link = linkAt(index);
    if (!domain.includes(link)) continue;
    link.setMembership(kind, domain.status.address);
    link.setMembership(kind, domain.controlAddress);
  }
}
