/** Who this node is as a seed. */
import { globalAddressOf } from "../node/entries";
import { Link } from "../node/link";
import { ADDRESS_SIZE, Address } from "../wire/address";
import { addressOf } from "../wire/bytes";
import { seedIdSize } from "../wire/mpl";
import { config, Domain } from "./domain";
import { wantedId } from "./seed-set";

/** The first mesh link to come up lends the id. Unlike an address it then outlasts renumbering. */
export function deriveSeedId(link: Link): void {
  if (config.hasSeedId) return;
  config.hasSeedId = 1;
  const size = seedIdSize(config.seedIdCode);
  memory.copy(config.seedId, addressOf(link.linkLocal) + ADDRESS_SIZE - size, size);
}

/** The source of our tunnels, and our id with S = 0. One of the domain's links must be up. */
export function ownAddress(domain: Domain): Address {
  const link = changetype<Link>(domain.nextLink(null));
  const address = globalAddressOf(link);
  return address ? address : link.linkLocal;
}

export function isOwnIdWanted(domain: Domain): bool {
  const size = seedIdSize(config.seedIdCode);
  return size ? wantedId.is(config.seedId, size) : wantedId.is(addressOf(ownAddress(domain)), ADDRESS_SIZE);
}
