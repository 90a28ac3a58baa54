/** Where a client is, and the way back to it. */
import { isLinkLocal, UNSPECIFIED } from "../net/address.ts";
import { toHex } from "../text.ts";
import {
  type AnyMessage,
  CLIENT_PORT,
  type Message,
  type RelayHop,
  SERVER_PORT,
  wrapRelayReplies,
} from "../wire/index.ts";
import type { ClientTable } from "./clients.ts";
import type { Plan, ServedLink } from "./plan.ts";
import type { Path, Peer } from "./types.ts";

/** A DUID-LLT or DUID-LL of hardware type 1 or 6 (RFC 8415 §11.2 and §11.4). */
const DUID_WITH_MAC = /^(?:0001000[16].{8}|0003000[16])(.{12})$/;

export interface Location {
  readonly link: ServedLink | undefined;
  /** Its relay is itself a client, as in a mesh: it shares that client's prefix, but not its wire. */
  readonly isBehindClient: boolean;
}

export function pathOf(peer: Peer, hops: readonly RelayHop[], duid: string | undefined): Path {
  const [nearest] = hops;
  // RFC 8357 §5.2: only a relay that says so listens on the port that it sent from.
  const port = !nearest ? CLIENT_PORT : nearest.downstreamPort === undefined ? SERVER_PORT : peer.port;
  return {
    peer: { ...peer, port },
    relays: hops.map(({ hopCount, linkAddress, peerAddress, interfaceId, downstreamPort }) => ({
      hopCount,
      linkAddress,
      peerAddress,
      interfaceId: interfaceId && toHex(interfaceId),
      downstreamPort,
    })),
    mac:
      hops.at(-1)?.clientLinkLayerAddress?.address ?? DUID_WITH_MAC.exec(duid ?? "")?.[1]?.replace(/..(?!$)/g, "$&:"),
  };
}

export function wrapFor({ relays }: Path, message: Message): AnyMessage {
  const hops = relays.map((relay) => ({
    ...relay,
    interfaceId: relay.interfaceId === undefined ? undefined : Buffer.from(relay.interfaceId, "hex"),
  }));
  return wrapRelayReplies(message, hops);
}

/** RFC 8415 §13.1: the link-address of the relay nearest the client that gives one, or else the interface. */
export function locate(path: Path, plan: Plan, clients: ClientTable): Location {
  let isBehindClient = false;
  for (const { linkAddress } of path.relays.toReversed()) {
    if (linkAddress === UNSPECIFIED || isLinkLocal(linkAddress)) continue;
    const isClient = clients.holderOf(linkAddress) !== undefined;
    const link = plan.linkOfAddress(linkAddress);
    isBehindClient ||= isClient;
    // A relay that still has its address from before a renumbering is on the link of the relay above it.
    if (link || !isClient) return { link, isBehindClient };
  }
  return { link: plan.linkOfInterface(path.peer.interface), isBehindClient };
}
