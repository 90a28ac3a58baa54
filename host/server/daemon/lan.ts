import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { systemClock } from "../../core/clock.ts";
import { messageOf } from "../../errors.ts";
import type { EventName, GatewayEvent } from "../../gateway/events.ts";
import type { Gateway } from "../../gateway/gateway.ts";
import { printable } from "../../text.ts";
import { lanConfig, lanLifetimeLimit } from "../lan-config.ts";
import { describeServiceEvent, withoutFloods } from "./log.ts";
import { ServerService } from "./service.ts";
import { ServerSockets } from "./sockets.ts";
import { SERVER_FOLDERS } from "./status.ts";

const FEEDING_EVENTS: readonly EventName[] = ["lan-prefix", "dns", "options", "suffix", "search", "carrier", "client"];

/** Takes an event of the server under a name that starts with `lan-`, and the same as a line that is safe to print. */
export type LanReport = (event: { readonly event: string }, text: string) => void;

/**
 * If `server.lan` is set, serves DHCPv6 on the gateway's LAN interfaces from its lease, and follows that lease. Returns
 * the function that stops it.
 */
export async function startLanServer(
  gateway: Gateway,
  stateDirectory: string,
  report: LanReport,
): Promise<() => Promise<void>> {
  const { config } = gateway;
  if (!config.server.lan || !config.link.some(({ role }) => role === "lan")) return async () => {};
  const read = () => {
    const [status, readAt] = [gateway.status(), systemClock.now()];
    return {
      config: lanConfig(config, status),
      limit: lanLifetimeLimit(status, () => (systemClock.now() - readAt) / 1000),
    };
  };
  const onEvent = withoutFloods(systemClock, (event) =>
    report({ ...event, event: `lan-${event.event}` }, printable(`LAN server: ${describeServiceEvent(event)}`)),
  );
  let present = read();
  const service = await ServerService.start({
    config: present.config,
    directory: join(stateDirectory, SERVER_FOLDERS.lan),
    onEvent,
    lifetimeLimit: (resource) => present.limit(resource),
    transport: (listener) => new ServerSockets(listener, true),
  });

  let following = Promise.resolve();
  let isStale = false;
  const refresh = async (): Promise<void> => {
    isStale = false;
    const next = read();
    if (!isDeepStrictEqual(next.config, present.config)) await service.reload(next.config);
    present = next;
  };
  // One Reply brings many events. They are taken together, after the last.
  const refreshSoon = (): void => {
    if (isStale) return;
    isStale = true;
    following = following.then(refresh).catch((error) => onEvent({ event: "warning", message: messageOf(error) }));
  };
  const onGatewayEvent = ({ event }: GatewayEvent): void => {
    if (FEEDING_EVENTS.includes(event)) refreshSoon();
  };
  gateway.on("event", onGatewayEvent);
  refreshSoon();
  return async () => {
    gateway.off("event", onGatewayEvent);
    await following;
    await service.close();
  };
}
