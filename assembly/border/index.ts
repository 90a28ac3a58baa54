/** Multicast between the mesh and the other links, as the coordinator sees it. */
import { EventKind, MAX_LINKS, Role } from "../generated/boundary";
import { withholdBacklog } from "../mpl";
import { Link, linkAt } from "../node/link";
import { loadPeers } from "./dhcp-filter";
import { claim } from "./election";
import { followPrefix, groupAt, groupCount, loadGroups, setMembership } from "./groups";
import { restartQuerier, tickQuerier } from "./querier";

export { fromApplication, fromMesh, fromOutside } from "./forward";
export { receiveListenerMessage } from "./querier";

export function configure(): void {
  loadGroups();
  loadPeers();
}

export function start(): void {
  // Another gateway may have carried it out before this one came.
  if (groupCount) withholdBacklog();
  for (let index: u32 = 0; index < groupCount; index++) setMembership(groupAt(index), EventKind.Join);
}

export function followCarrier(link: Link): void {
  restartQuerier(link);
  if (groupCount && link.isUp && link.role !== <u32>Role.Lan) claim();
}

export function tick(): void {
  for (let index: u32 = 0; index < groupCount; index++) followPrefix(groupAt(index));
  for (let index: u32 = 0; index < MAX_LINKS; index++) tickQuerier(linkAt(index));
}
