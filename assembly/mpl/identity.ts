/** Who this node is as a seed. */
import { globalAddressOf } from "../node/entries";
import { Link } from "../node/link";
import { ADDRESS_SIZE, Address } from "../wire/address";
import { addressOf } from "../wire/bytes";
import { ExtensionHeader } from "../wire/ipv6";
import { MplOption } from "../wire/mpl";
import { config, Domain } from "./domain";
import { isWanted } from "./seed-set";

/** What this node's messages carry, but for the sequence number. */
export function ownOption(): MplOption {
  return changetype<MplOption>(changetype<ExtensionHeader>(config.header).options);
}

/** The first mesh link to come up lends the id. Unlike an address it then outlasts renumbering. */
export function deriveSeedId(link: Link): void {
  if (config.hasSeedId) return;
  config.hasSeedId = 1;
  const size = ownOption().seedIdSize;
  memory.copy(ownOption().seedId, addressOf(link.linkLocal) + ADDRESS_SIZE - size, size);
}

/** The source of our tunnels, and our id with S = 0. One of the domain's links must be up. */
export function ownAddress(domain: Domain): Address {
  const link = changetype<Link>(domain.nextLink(null));
  const address = globalAddressOf(link);
  return address ? address : link.linkLocal;
}

export function isOwnIdWanted(domain: Domain): bool {
  const size = ownOption().seedIdSize;
  return size ? isWanted(ownOption().seedId, size) : isWanted(addressOf(ownAddress(domain)), ADDRESS_SIZE);
}
