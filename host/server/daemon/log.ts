import type { Clock } from "../../core/clock.ts";
import type { Resource } from "../types.ts";
import type { ServiceEvent } from "./service.ts";

const QUIET_MS = 10_000;

export function describeResource({ kind, value, count = 1 }: Resource): string {
  return `${kind} ${value}${count > 1 ? ` and ${count - 1} more` : ""}`;
}

/** One line for people. */
export function describeServiceEvent(event: ServiceEvent): string {
  switch (event.event) {
    case "lease":
      return `${event.action} ${describeResource(event)}, client ${event.duid}${event.name ? ` (${event.name})` : ""}`;
    case "exhausted":
      return `no ${event.kind} for client ${event.duid}: ${event.reason}`;
    case "reconfigure":
      return `reconfigure ${event.outcome}, client ${event.duid}`;
    case "drop":
      return `dropped a message from ${event.from}: ${event.reason}${event.detail ? ` (${event.detail})` : ""}`;
    case "name":
      if (event.action === "failed") return `cannot update ${event.name} in the DNS: ${event.reason}`;
      if (event.action === "removed") return `removed ${event.name} from the DNS`;
      return `registered ${event.name} as ${event.addresses.join(", ")}${event.hasPointers ? "" : ", without PTR: no reverse zone"}`;
    case "warning":
      return event.message;
  }
}

/** Passes on one drop or shortage of each kind in ten seconds, so that a flood cannot fill a log. All are counted. */
export function withoutFloods(clock: Clock, onEvent: (event: ServiceEvent) => void): (event: ServiceEvent) => void {
  const quietUntil = new Map<string, number>();
  return (event) => {
    const kind = event.event === "drop" ? event.reason : event.event === "exhausted" ? event.kind : undefined;
    if (kind !== undefined) {
      if (clock.now() < (quietUntil.get(kind) ?? 0)) return;
      quietUntil.set(kind, clock.now() + QUIET_MS);
    }
    onEvent(event);
  };
}
