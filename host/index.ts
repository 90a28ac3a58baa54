/** The library. The virtual mesh is in `sixgate/sim`. */
export { encodeConfig } from "./config/encode.ts";
export { ConfigError } from "./config/load.ts";
export {
  decodeMplOption,
  encodeMplOption,
  type MplOption,
  type MplParameters,
  type MplSettings,
} from "./config/mpl-parameters.ts";
export { type Config, type ConfigInput, loadConfig, parseConfig } from "./config/schema.ts";
export { parseServerConfig, type ServerConfig, type ServerConfigInput } from "./config/server.ts";
export { type Clock, systemClock, type Timer, VirtualClock } from "./core/clock.ts";
export { type Random, seededRandom } from "./core/random.ts";
export { type Replay, replayTrace } from "./core/replay.ts";
export type { TraceSink } from "./core/trace.ts";
export { MAX_PAYLOAD, type MulticastOptions } from "./gateway/datagram.ts";
export type * from "./gateway/events.ts";
export { Gateway, type GatewayOptions } from "./gateway/gateway.ts";
export type { Counters, GatewayStatus, LinkStatus } from "./gateway/ledger.ts";
export type { Link, LinkListener } from "./links/link.ts";
export { MemoryLink, MemoryNetwork, type MemoryNetworkOptions } from "./links/memory.ts";
export { UdpRadio, type UdpRadioOptions } from "./links/udp-radio.ts";
export { parseUdpRadio, type UdpAddress } from "./links/udp-radio-address.ts";
export { LinkServer, type LinkServerOptions } from "./server/link-server.ts";
export { DhcpServer, type DhcpServerOptions } from "./server/server.ts";
export type { Client, Lease, Peer, ServerEvent } from "./server/types.ts";
