import type { Clock } from "../core/clock.ts";
import type { Message, MessageOptions } from "../wire/index.ts";
import { ClientTable, isEmpty } from "./clients.ts";
import { expiryOf, type Outcome } from "./exchange.ts";
import type { Plan, Profile } from "./plan.ts";
import type { ReconfigureKeys } from "./reconfigure-keys.ts";
import type { Steps } from "./steps.ts";
import type { Client, Lease, LeaseAction, Path, Resource, ServerEvent } from "./types.ts";

export interface BindingHooks {
  save(client: Client): void;
  emit(event: ServerEvent): void;
  /** The client has the present settings now, or is gone: it needs no Reconfigure. */
  settled(duid: string, hasAnswered: boolean): void;
}

/** Every change to the server's records goes through here, so that each is marked in the pools, saved and reported. */
export class Bindings {
  readonly clients: ClientTable;
  readonly #clock: Clock;
  readonly #keys: ReconfigureKeys;
  readonly #hooks: BindingHooks;
  #plan: Plan;
  /** What was taken and freed while a new plan is being adopted. */
  #marksMeanwhile: [Resource, 1 | -1][] | undefined;

  constructor(plan: Plan, clock: Clock, keys: ReconfigureKeys, hooks: BindingHooks) {
    this.#plan = plan;
    this.#clock = clock;
    this.#keys = keys;
    this.#hooks = hooks;
    this.clients = new ClientTable(clock, {
      mark: (resource, change) => {
        this.#plan.mark(resource, change);
        this.#marksMeanwhile?.push([resource, change]);
      },
      due: (client) => this.#expire(client),
    });
  }

  get plan(): Plan {
    return this.#plan;
  }

  /** Every lease stays until its client next speaks, even one that the new plan would not give. */
  *adopt(plan: Plan): Steps {
    this.#marksMeanwhile = [];
    for (const { leases } of [...this.clients.values()]) for (const lease of leases) yield plan.mark(lease, 1);
    for (const [resource, change] of this.#marksMeanwhile) plan.mark(resource, change);
    this.#marksMeanwhile = undefined;
    this.#plan = plan;
  }

  hasRoomFor(duid: string): boolean {
    return this.clients.get(duid) !== undefined || this.clients.size < this.#plan.settings.max_clients;
  }

  /** Commits an outcome with what a later Reconfigure needs. Returns the options that give the client its key. */
  bind(message: Message, { client, changes }: Outcome, path: Path, profile: Profile): MessageOptions | undefined {
    if (!client || isEmpty(client)) {
      this.commit({ client, changes });
      return undefined;
    }
    const { duid, leases, name } = client;
    const issued = this.#plan.settings.reconfigure ? this.#keys.issue(message, client) : undefined;
    const reconfigureKey = issued?.key;
    const forgetAt = reconfigureKey ? client.forgetAt : undefined;
    this.#hooks.settled(duid, true);
    this.commit({ client: { duid, leases, path, reconfigureKey, settings: profile.digest, forgetAt, name }, changes });
    return issued?.options;
  }

  commit({ client, changes = [] }: Pick<Outcome, "client" | "changes">): void {
    if (!client) return;
    this.#store(client);
    for (const { action, lease } of changes) {
      this.#report(action, client, lease);
      if (action === "declined") this.#holdBack(lease);
    }
  }

  #holdBack(lease: Lease): void {
    const duid = `declined:${lease.value}`;
    const expires = expiryOf(this.#clock.now(), this.#plan.settings.decline_time);
    if (this.hasRoomFor(duid)) this.#store({ duid, leases: [{ ...lease, expires }] });
  }

  #store(client: Client): void {
    if (isEmpty(client) && !this.clients.get(client.duid)) return;
    if (isEmpty(client)) this.#hooks.settled(client.duid, false);
    const record = client.leases.some(({ kind }) => kind === "address") ? client : { ...client, name: undefined };
    this.clients.put(record);
    this.#hooks.save(record);
  }

  #expire(client: Client): void {
    const now = this.#clock.now();
    this.commit({
      client: { ...client, leases: client.leases.filter(({ expires }) => expires > now), forgetAt: undefined },
      changes: client.leases.filter(({ expires }) => expires <= now).map((lease) => ({ action: "expired", lease })),
    });
  }

  #report(action: LeaseAction, { duid, name }: Client, { kind, iaid, value, count }: Lease): void {
    this.#hooks.emit({
      event: "lease",
      action,
      duid,
      iaid,
      kind,
      value,
      count,
      name: kind === "address" ? name : undefined,
    });
  }
}
