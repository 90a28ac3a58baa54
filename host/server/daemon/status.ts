import type { Clock } from "../../core/clock.ts";
import type { DhcpServer } from "../server.ts";
import type { Resource } from "../types.ts";

/** The folders, inside a state folder, of `sixgate serve` and of a gateway's server for its LAN. */
export const SERVER_FOLDERS = { serve: "server", lan: "lan-server" } as const;

export interface LeaseStatus extends Resource {
  readonly duid: string;
  readonly iaid: number;
  /** Null is for ever. */
  readonly secondsLeft: number | null;
  readonly name?: string;
}

export interface ServerStatus {
  readonly duid: string;
  readonly counters: Readonly<Record<string, number | undefined>>;
  readonly leases: readonly LeaseStatus[];
}

export function statusOf(server: DhcpServer, clock: Clock): ServerStatus {
  const leases = [...server.clients()].flatMap(({ duid, leases, name }) =>
    leases.map(({ expires, ...lease }) => ({
      ...lease,
      duid,
      secondsLeft: Number.isFinite(expires) ? Math.ceil((expires - clock.now()) / 1000) : null,
      name: lease.kind === "address" ? name : undefined,
    })),
  );
  return { duid: server.duid, counters: server.counters, leases };
}
