/** What must hold at every moment of a long run. */

import type { Timer } from "../../host/core/clock.ts";
import { formatDuration } from "../../host/duration.ts";
import { isLinkLocal, readAddress } from "../../host/net/address.ts";
import { parseUdp } from "../../host/net/packet.ts";
import type { VirtualMesh, VirtualNode, VirtualServer } from "../../host/sim/index.ts";
import { decodeMessage, unwrapRelays } from "../../host/wire/index.ts";

/** A client counts a lifetime from when the Reply reaches it, and saved state counts in whole seconds. */
const SLACK_MS = 3000;
const SOURCE = 8;
const NEXT_HEADER = 6;
const HOP_BY_HOP = 0;

export class Watch {
  readonly violations: string[] = [];
  leasesChecked = 0;
  deliveries = 0;
  /** A node that finds its saved state destroyed cannot know that it has run before, and takes what it is offered. */
  redeliveriesAfterLostState = 0;
  /** When each address and prefix ends, by the server's own Replies: the nodes' idea of it is what is under test. */
  readonly #grantedUntil = new Map<string, number>();
  /** For each message: the nodes that have had it, and how often each had lost its state by then. */
  readonly #holders = new Map<string, Map<VirtualNode, number>>();
  readonly #statesLost = new Map<VirtualNode, number>();

  constructor(
    private readonly mesh: VirtualMesh,
    server: VirtualServer,
  ) {
    server.cable.tap = (from, packet) =>
      from === server.uplink ? this.#checkSource(packet) : this.#noteGrants(packet);
    // A data message keeps its seed's source address, however late it is repeated.
    mesh.medium.tap(({ packet }) => packet[NEXT_HEADER] === HOP_BY_HOP || this.#checkSource(packet));
    for (const node of mesh.nodes) {
      this.#watchLeases(node);
      node.on("state-rejected", () => this.#statesLost.set(node, this.#lossesOf(node) + 1));
      node.on("deliver", ({ payload }) => this.#noteDelivery(node, Buffer.from(payload ?? []).toString()));
    }
  }

  report(problem: string): void {
    this.violations.push(`after ${formatDuration(Math.round(this.mesh.clock.now()))}: ${problem}`);
  }

  /** Returns what tells which nodes still lack the message. */
  send(node: VirtualNode): () => VirtualNode[] {
    const payload = `message ${this.#holders.size}`;
    const holders = new Map([[node, this.#lossesOf(node)]]);
    this.#holders.set(payload, holders);
    node.multicast({ port: 5000, payload });
    return () => this.mesh.nodes.filter((each) => !holders.has(each));
  }

  #noteDelivery(node: VirtualNode, message: string): void {
    const holders = this.#holders.get(message);
    if (!holders) this.report(`${node.name} got "${message}", which nobody sent`);
    else if (holders.get(node) === this.#lossesOf(node)) this.report(`${node.name} got ${message} twice`);
    else if (holders.has(node)) this.redeliveriesAfterLostState++;
    else this.deliveries++;
    holders?.set(node, this.#lossesOf(node));
  }

  #lossesOf(node: VirtualNode): number {
    return this.#statesLost.get(node) ?? 0;
  }

  #noteGrants(packet: Uint8Array): void {
    const { message } = unwrapRelays(decodeMessage(parseUdp(packet)?.payload ?? packet));
    if (message.type !== "reply") return;
    const grants = [
      ...(message.iaNa ?? [])
        .flatMap((ia) => ia.addresses ?? [])
        .map(({ address, valid }) => ({ what: address, valid })),
      ...(message.iaPd ?? []).flatMap((ia) => ia.prefixes ?? []).map(({ prefix, valid }) => ({ what: prefix, valid })),
    ];
    // A Reply that shortens a lease may be lost on its way, so the longest grant counts.
    for (const { what, valid } of grants) {
      this.#grantedUntil.set(what, Math.max(this.#grantedUntil.get(what) ?? 0, this.mesh.clock.now() + valid * 1000));
    }
  }

  #endOf(lease: string): number {
    return (this.#grantedUntil.get(lease) ?? Number.NEGATIVE_INFINITY) + SLACK_MS;
  }

  #checkSource(packet: Uint8Array): void {
    if (packet[SOURCE] === 0xfe || packet[SOURCE] === 0) return;
    const source = readAddress(packet, SOURCE);
    if (!isLinkLocal(source) && this.mesh.clock.now() > this.#endOf(source)) {
      this.report(`a packet was sent from ${source}, which has expired`);
    }
  }

  /** Holds each node to removing a lease by its end, and to never telling its host of a later end. */
  #watchLeases(node: VirtualNode): void {
    const { clock } = this.mesh;
    const alarms = new Map<string, Timer>();
    const note = (what: string, lease: string, action: string, validSeconds: number) => {
      alarms.get(what)?.cancel();
      if (action === "remove") return;
      this.leasesChecked++;
      const endMs = clock.now() + validSeconds * 1000;
      if (endMs > this.#endOf(lease)) this.report(`${node.name} installed ${what} for longer than it was granted`);
      const { gateway } = node;
      const alarm = () => node.gateway === gateway && this.report(`${node.name} still has ${what}, which has expired`);
      alarms.set(what, clock.at(endMs + SLACK_MS, alarm));
    };
    // The LAN has the first /64 of the delegated /56.
    const delegationOf = (inside: string) => `${inside.split("::")[0]}::/56`;
    node.on("prefix", ({ prefix, action, validSeconds }) => note(prefix, prefix, action, validSeconds));
    node.on("address", ({ address, origin, action, validSeconds }) => {
      if (origin === "dhcp") note(address, address, action, validSeconds);
      if (origin === "delegation") note(address, delegationOf(address), action, validSeconds);
    });
  }
}
