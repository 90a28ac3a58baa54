/**
 * What each link's client knows. Its leases are in the entry table, and states.ts says what it does next. An input
 * concerns one client at a time, so the other files work on `client` and `link`, which `selectClient` sets.
 */
import { ClientConfig, ClientState, EventKind, MAX_LINKS, Notice, SavedServer } from "../generated/boundary";
import { Link, linkAt } from "../node/link";
import { afterSeconds, isDue, now, SECOND } from "../node/time";
import { Address, addressAt } from "../wire/address";
import { addressOf } from "../wire/bytes";
import { Option } from "../wire/options";
import { settings } from "./settings";

/** In place of a ClientState once an exchange is over, so that whatever comes next begins afresh. */
const EXCHANGE_OVER: ClientState = 31;

/** Sets of states, for `isIn`: a bit for each ClientState, which is also the type of the message that it sends. */
export const enum During {
  Soliciting = 1 << 1,
  Requesting = 1 << 3,
  Confirming = 1 << 4,
  Renewing = 1 << 5,
  Rebinding = 1 << 6,
  Releasing = 1 << 8,
  Declining = 1 << 9,
  Informing = 1 << 11,
  Extending = Renewing | Rebinding,
  AskingForLeases = Soliciting | Requesting | Extending,
  GivingBack = Releasing | Declining,
  AnyExchange = AskingForLeases | GivingBack | Confirming | Informing,
}

/** Setbacks further apart than this are not held against the network. */
const SETBACK_MEMORY_MS: u32 = 600 * SECOND;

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
  /** The next transmission of this exchange. */
  sendAt: u64;
  /** For rate-limit.ts. */
  tokensFullAt: u64;
  /** 16-bit hashes of the last four servers that failed or refused us. */
  passedOver: u64;
  state: ClientState;
  /** The LeaseType bits that configuration and policy ask for. */
  wanted: u32;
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
  /** The pause after the next setback. */
  pauseS: u32;
  /** The exchange that a Reconfigure asked for, until a Reply ends it. */
  ordered: ClientState;
  preferring: Preferring;
  /** The DhcpPolicy bits for M and O, as last seen. */
  advertisedFlags: u32;
  mustRequest: bool;
  /** The link may be another one than the leases are from (RFC 8415 §18.2.12). */
  mustVerify: bool;
  /** DNS servers, routes and options came with leases, and go when they do. */
  isLeased: bool;
  isOnLeasedMac: bool;
  /** The first transmission of this exchange. */
  startedAt: u64;
  /** The link's MAC when it is not on a leased one; 0 for a random one. */
  ownMac: u64;
  /** When something last came from `upstream`. */
  answeredAt: u64;
  readonly upstreamNetwork: u64;
  readonly upstreamIdentifier: u64;
}

const CLIENT_SIZE: u32 = (offsetof<Client>() + SavedServer.SIZE + 7) & ~7;
const CLIENTS = memory.data(MAX_LINKS * CLIENT_SIZE, 8);

export let client: Client = changetype<Client>(0);
export let link: Link = changetype<Link>(0);
export let config: ClientConfig = changetype<ClientConfig>(0);
/** The server that the client deals with. */
export let server: SavedServer = changetype<SavedServer>(0);
/** The server or relay that the client's last Reply came from, or the unspecified address. */
export let upstream: Address = changetype<Address>(0);

/** Returns whether the link has a client at all. */
export function selectClient(index: u32): bool {
  client = changetype<Client>(CLIENTS + index * CLIENT_SIZE);
  link = linkAt(index);
  config = settings.clients(index);
  server = changetype<SavedServer>(addressOf(client) + offsetof<Client>());
  upstream = addressAt(client, offsetof<Client>("upstreamNetwork"));
  return config.isEnabled !== 0;
}

export function isIn(states: u32): bool {
  return ((states >> client.state) & 1) !== 0;
}

/** Whether the message under way names its server, so that no other may answer. */
export function isForOneServer(): bool {
  return isIn(During.Requesting | During.Renewing | During.GivingBack | (client.ordered ? During.Informing : 0));
}

export function endExchange(): void {
  client.state = EXCHANGE_OVER;
}

/** Pauses for 0, 1, 3, 7... seconds, so that a server which keeps failing us causes no loop. */
export function backOff(): void {
  const pauseS = now > client.retryAt + SETBACK_MEMORY_MS ? 0 : min(client.pauseS, client.solicitMaxS);
  client.retryAt = afterSeconds(pauseS);
  client.pauseS = 2 * pauseS + 1;
}

export function renewBy(deadline: u64): void {
  if (deadline < client.renewAt) client.renewAt = deadline;
}

/** Counts a notice that names an option. */
export function notifyAbout(notice: Notice, option: Option): void {
  link.emit(EventKind.Notice, notice, addressOf(option), sizeof<u16>());
}

/** Like `isDue`, for a deadline that stays in the past while the exchange that it started goes on. */
export function hasPassed(deadline: u64): bool {
  return deadline <= now || isDue(deadline);
}
