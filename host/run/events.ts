import type { LinkRole } from "../config/links.ts";
import type { GatewayEvent } from "../gateway/events.ts";
import type { RouterEvent } from "./linux-host.ts";

/** What `sixgate run` prints: the gateway's events, and those of the machine around it. */
export type DaemonEvent =
  | GatewayEvent
  | RouterEvent
  | {
      readonly event: "started";
      readonly links: readonly { name: string; role: LinkRole }[];
      readonly tun?: string | undefined;
      readonly stateDirectory: string;
    }
  | { readonly event: "warning"; readonly message: string };
