/** What a link tells its user. A link never calls these from inside `send`. */
export interface LinkListener {
  /** A whole IPv6 packet with valid checksums. The bytes may be reused once the call returns. */
  packet(packet: Uint8Array): void;
  /** Carrier came or went. A link is down until it first says otherwise. */
  carrier(up: boolean): void;
  /** The link itself dropped a frame. `reason` is a fixed kebab-case word, which names a counter. */
  drop(reason: string): void;
}

/** Something that carries whole IPv6 packets: an interface, a radio, a test double. */
export interface Link {
  readonly name: string;
  /** Read each time carrier comes. Where it is undefined, the core picks a random one. */
  readonly mac: string | undefined;
  open(listener: LinkListener): void | Promise<void>;
  /** The link owns the bytes from here on. A packet that it cannot send is reported as a drop, never thrown. */
  send(packet: Uint8Array): void;
  close(): void | Promise<void>;
  /** Takes on a MAC that the core picked or leased. */
  setMac?(mac: string): void;
  /** Called when the first user of a multicast group comes, and when the last one goes. */
  join?(group: string): void;
  leave?(group: string): void;
}
