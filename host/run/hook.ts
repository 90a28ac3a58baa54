import type { Clock, Timer } from "../core/clock.ts";
import type { GatewayEvent } from "../gateway/events.ts";
import type { Gateway } from "../gateway/gateway.ts";
import type { ClientStateName, LinkParameters } from "../generated/boundary.ts";
import { hookEnvironment, isAdvertised, isLeased, type LinkFacts } from "./hook-environment.ts";
import type { HookRunner } from "./hook-runner.ts";

/** One packet brings many events, and the hook is to hear of them once. */
const SETTLE_MS = 50;
const PROBE_MS = 1000;
const LEASE_KINDS: readonly string[] = ["address", "prefix", "mac-block"];

type State = "started" | "bound" | "informed" | "updated" | "ra-updated" | "rebound" | "unbound" | "stopped";
type Source = Pick<Gateway, "entries" | "status">;

/** Turns the events of one link into the states that odhcp6c tells its script. */
export class LinkHook {
  #client: ClientStateName = "idle";
  #isBound = false;
  #pending: State | undefined;
  #timer: Timer | undefined;
  #advertised = "";
  #advertisedDomains: readonly string[] = [];
  #parameters: LinkParameters | undefined;

  constructor(
    private readonly link: { readonly name: string; readonly dad_transmits: number },
    private readonly gateway: Source,
    private readonly runner: Pick<HookRunner, "call">,
    private readonly clock: Clock,
  ) {
    this.#advertised = this.#describeAdvertised();
    this.#call("started");
  }

  hear(event: GatewayEvent): void {
    if (!("link" in event) || event.link !== this.link.name) return;
    if (event.event === "client") this.#hearClient(event.state);
    else if ("origin" in event && isLeased(event)) {
      if (this.#isBound) this.#pending ??= "updated";
      // While the first address is probed the timer is left alone, unless this is that address.
      if (this.#pending !== "bound" || event.event === "address") this.#settle(SETTLE_MS);
    } else if (
      event.event === "search" ||
      event.event === "link-parameters" ||
      ("origin" in event && isAdvertised(event))
    ) {
      if (event.event === "search") this.#hearDomains(event.domains);
      if (event.event === "link-parameters") this.#parameters = event;
      if (!this.#timer) this.#settle(SETTLE_MS);
    }
  }

  stop(hasReleased: boolean): void {
    this.#timer?.cancel();
    if (hasReleased && this.#isBound) this.#call("unbound");
    this.#call("stopped");
  }

  /** Each router, and each option of one, may name others. The gateway knows which still count. */
  #hearDomains(domains: readonly string[]): void {
    const { search } = this.gateway.status().dns;
    this.#advertisedDomains = [...new Set([...this.#advertisedDomains, ...domains])].filter((name) =>
      search.includes(name),
    );
  }

  #hearClient(state: ClientStateName): void {
    const before = this.#client;
    this.#client = state;
    if (state === "informed") this.#pending = "informed";
    else if (state !== "bound") return;
    else if (!this.#isBound) this.#pending = "bound";
    else if (this.#pending !== "bound") this.#pending = before === "rebinding" ? "rebound" : "updated";
    this.#isBound ||= state === "bound";
    // Scripts expect the address with "bound", and it is not there before duplicate detection has passed.
    const isProbing = this.#pending === "bound" && !hookEnvironment(this.#facts()).ADDRESSES;
    this.#settle(isProbing ? (this.link.dad_transmits + 1) * PROBE_MS + SETTLE_MS : SETTLE_MS);
  }

  #settle(delayMs: number): void {
    this.#timer?.cancel();
    this.#timer = this.clock.at(this.clock.now() + delayMs, () => {
      this.#timer = undefined;
      const hasLease = this.#facts().entries.some((entry) => isLeased(entry) && LEASE_KINDS.includes(entry.event));
      if (this.#pending === "updated" && !hasLease) [this.#pending, this.#isBound] = ["unbound", false];
      if (this.#pending) this.#call(this.#pending);
      this.#pending = undefined;
      const advertised = this.#describeAdvertised();
      if (advertised !== this.#advertised) this.#call("ra-updated");
      this.#advertised = advertised;
    });
  }

  /** Without lifetimes, which every advertisement renews. */
  #describeAdvertised(): string {
    const { entries, advertisedDomains, parameters } = this.#facts();
    const facts = [entries.filter(isAdvertised), advertisedDomains, parameters];
    return JSON.stringify(facts, (key, value) => (key.endsWith("Seconds") ? undefined : value));
  }

  #facts(): LinkFacts {
    const { links, dns } = this.gateway.status();
    const status = links.find(({ name }) => name === this.link.name);
    return {
      entries: this.gateway.entries().filter(({ link }) => link === this.link.name),
      options: status?.options,
      suffix: status?.suffix,
      advertisedDomains: this.#advertisedDomains.filter((domain) => dns.search.includes(domain)),
      parameters: this.#parameters,
    };
  }

  #call(state: State): void {
    this.runner.call({ device: this.link.name, state, environment: () => hookEnvironment(this.#facts()) });
  }
}
