/** What one link's client knows. Its leases are in the entry table, and states.ts says what it does next. */
import { ClientConfig, ClientState, EventKind, MAX_LINKS, Notice, SavedServer } from "../generated/boundary";
import { Link } from "../node/link";
import { afterSeconds, isDue, now, SECOND } from "../node/time";
import { Address, addressAt } from "../wire/address";
import { addressOf } from "../wire/bytes";
import { Option } from "../wire/options";

/** In place of a ClientState once an exchange is over, so that whatever comes next begins afresh. */
const EXCHANGE_OVER: ClientState = 31;

/** Sets of states, for `Client.isIn`. */
export const EXTENDING: u32 = (1 << ClientState.Renewing) | (1 << ClientState.Rebinding);
export const FOR_LEASES: u32 = (1 << ClientState.Soliciting) | (1 << ClientState.Requesting) | EXTENDING;
export const GIVING_BACK: u32 = (1 << ClientState.Releasing) | (1 << ClientState.Declining);
export const SENDING: u32 = FOR_LEASES | GIVING_BACK | (1 << ClientState.Confirming) | (1 << ClientState.Informing);
const FOR_ONE_SERVER: u32 = (1 << ClientState.Requesting) | (1 << ClientState.Renewing) | GIVING_BACK;

/** Setbacks further apart than this are not held against the network. */
const SETBACK_MEMORY_MS: u32 = 600 * SECOND;
const MAX_SETBACKS: u32 = 12;

/** How far the client is with the preferred prefix option. */
export const enum Preferring {
  Asking,
  /** A server said no. The others get their turn. */
  Refused,
  GivenUp,
}

@unmanaged
export class Client {
  /** T1 and T2. These two are the ClientStatus that the host sees. */
  renewAt: u64;
  rebindAt: u64;
  /** When a client without leases asks for information. */
  refreshAt: u64;
  /** The end of the pause that follows a setback. */
  retryAt: u64;
  answeredAt: u64;
  /** The first and the next transmission of this exchange. */
  startedAt: u64;
  sendAt: u64;
  /** For rate-limit.ts. */
  tokensFullAt: u64;
  /** 16-bit hashes of the last four servers that failed or refused us. */
  passedOver: u64;
  /** The link's MAC when it is not on a leased one; 0 for a random one. */
  ownMac: u64;
  readonly upstreamNetwork: u64;
  readonly upstreamIdentifier: u64;

  link: Link;
  config: ClientConfig;
  state: ClientState;
  /** The LeaseType bits that configuration and policy ask for. */
  wanted: u32;
  /** The DhcpPolicy bits for M and O, as last seen. */
  advertisedFlags: u32;
  transactionId: u32;
  transmissions: u32;
  retransmitMs: u32;
  /** SOL_MAX_RT and INF_MAX_RT, in the order of their option codes. */
  solicitMaxS: u32;
  informMaxS: u32;
  /** A bit for each of those two that has come since the last transmission. */
  maximaHeard: u32;
  /** While soliciting, the rank of the best offer. While confirming, not 0 once a server has said NotOnLink. */
  verdict: u32;
  setbacks: u32;
  /** The exchange that a Reconfigure asked for, until a Reply ends it. */
  ordered: ClientState;
  preferring: Preferring;
  mustRequest: bool;
  /** The link may be another one than the leases are from (RFC 8415 §18.2.12). */
  mustVerify: bool;
  /** DNS servers, routes and options came with leases, and go when they do. */
  isLeased: bool;
  isOnLeasedMac: bool;

  /** The server or relay that the last Reply came from, or the unspecified address. */
  get upstream(): Address {
    return addressAt(this, offsetof<Client>("upstreamNetwork"));
  }

  get server(): SavedServer {
    return changetype<SavedServer>(addressOf(this) + offsetof<Client>());
  }

  get isEnabled(): bool {
    return (this.config.leaseTypes | this.config.asksInformation) !== 0;
  }

  /** Whether the message under way names its server, so that no other may answer. */
  get isForOneServer(): bool {
    return this.isIn(FOR_ONE_SERVER) || (this.state === ClientState.Informing && this.ordered !== ClientState.Idle);
  }

  isIn(states: u32): bool {
    return ((states >> this.state) & 1) !== 0;
  }

  endExchange(): void {
    this.state = EXCHANGE_OVER;
  }

  /** Pauses for 0, 1, 3, 7... seconds, so that a server which keeps failing us causes no loop. */
  backOff(): void {
    if (now > this.retryAt + SETBACK_MEMORY_MS) this.setbacks = 0;
    this.retryAt = afterSeconds(min((1 << this.setbacks) - 1, this.solicitMaxS));
    if (this.setbacks < MAX_SETBACKS) this.setbacks++;
  }

  renewBy(deadline: u64): void {
    if (deadline < this.renewAt) this.renewAt = deadline;
  }

  /** Counts a notice that names an option. */
  notifyAbout(notice: Notice, option: Option): void {
    this.link.emit(EventKind.Notice, notice, addressOf(option), sizeof<u16>());
  }
}

const CLIENT_SIZE: u32 = (offsetof<Client>() + SavedServer.SIZE + 7) & ~7;
const CLIENTS = memory.data(MAX_LINKS * CLIENT_SIZE, 8);

export function clientAt(index: u32): Client {
  return changetype<Client>(CLIENTS + index * CLIENT_SIZE);
}

/** Like `isDue`, for a deadline that stays in the past while the exchange that it started goes on. */
export function hasPassed(deadline: u64): bool {
  return deadline <= now || isDue(deadline);
}
