import type { LinkRole } from "../config/links.ts";
import type { Config } from "../config/schema.ts";
import { systemClock } from "../core/clock.ts";
import { serveStatus } from "../daemon/control.ts";
import type { Warn } from "../daemon/json-file.ts";
import { prepareStateDirectory } from "../daemon/state-directory.ts";
import { Gateway, type GatewayOptions } from "../gateway/gateway.ts";
import type { GatewayStatus } from "../gateway/ledger.ts";
import type { Link } from "../links/link.ts";
import { UdpRadio } from "../links/udp-radio.ts";
import { isUdpRadio, parseUdpRadio } from "../links/udp-radio-address.ts";
import { type LanReport, startLanServer } from "../server/daemon/lan.ts";
import { DnsFile } from "./dns-file.ts";
import type { DaemonEvent } from "./events.ts";
import { LinkHook } from "./hook.ts";
import { HookRunner } from "./hook-runner.ts";
import { prepareLinux } from "./open-linux.ts";
import { StateFile } from "./saved-state.ts";

export interface DaemonOptions extends Pick<GatewayOptions, "trace"> {
  /** With every link in it. */
  readonly config: Config;
  readonly stateDirectory: string;
  readonly report: (event: DaemonEvent) => void;
  readonly reportLanServer: LanReport;
  /** Resolves when the daemon is to stop. If it rejects, the daemon cleans up and fails with that error. */
  readonly stopRequested: Promise<{ release: boolean }>;
}

export interface DaemonStatus extends GatewayStatus {
  readonly pid: number;
  readonly uptimeSeconds: number;
  readonly memoryBytes: number;
}

/** Longer than Ethernet takes to negotiate, and the kernel to check a link-local address. */
const CARRIER_PATIENCE_MS = 8000;

type Defer = (undo: () => unknown) => void;

/** Runs a gateway on this machine until it is told to stop. However it ends, the machine is left as it was found. */
export async function runDaemon(options: DaemonOptions): Promise<void> {
  const undoing: (() => unknown)[] = [];
  const failures: unknown[] = [];
  await run(options, (undo) => undoing.unshift(undo)).catch((error) => failures.push(error));
  for (const undo of undoing) {
    try {
      await undo();
    } catch (error) {
      failures.push(error);
    }
  }
  if (failures.length > 0) throw failures[0];
  options.report({ event: "stopped" });
}

async function run({ config, report, stopRequested, trace, ...options }: DaemonOptions, defer: Defer): Promise<void> {
  const clock = systemClock;
  const warn: Warn = (message) => report({ event: "warning", message });
  const { hook, hook_timeout } = config.linux;
  const runner = hook === undefined ? undefined : new HookRunner(hook, hook_timeout, warn);
  const radios = makeRadios(config);
  const openLinux = await prepareLinux(
    config,
    config.link.filter(({ name }) => !radios.has(name)),
  );

  const stateDirectory = prepareStateDirectory(options.stateDirectory);
  let status = (): DaemonStatus | undefined => undefined;
  const control = await serveStatus(stateDirectory, () => status());
  defer(() => control.close());
  defer(() => runner?.finish());
  const linux = openLinux?.({ stateDirectory, clock, warn, report });
  defer(() => linux?.close());

  const stateFile = new StateFile(stateDirectory, warn);
  const links = (role: LinkRole): Link[] =>
    config.link.flatMap((link) =>
      link.role === role ? (radios.get(link.name) ?? linux?.links.get(link.name) ?? []) : [],
    );
  const saved = stateFile.load();
  const gateway = new Gateway({
    uplink: links("uplink"),
    mesh: links("mesh"),
    lan: links("lan"),
    config,
    saved,
    trace,
  });
  gateway.on("save", ({ state }) => stateFile.save(state));
  gateway.on("state-rejected", ({ reason }) => stateFile.reject(`cannot be used: ${reason}`));
  linux?.attach(gateway);
  const dnsFile = new DnsFile(gateway, stateDirectory, clock, warn);
  defer(() => dnsFile.close());
  const clients = config.link.filter(({ role }) => role !== "lan");
  const hooks = runner ? clients.map((link) => new LinkHook(link, gateway, runner, clock)) : [];
  let release = false;
  for (const linkHook of hooks) {
    gateway.on("event", (event) => linkHook.hear(event));
    defer(() => linkHook.stop(release));
  }
  // Last, so that whoever reads an event finds it applied.
  gateway.on("event", (event) => event.event !== "stopped" && report(event));

  // After a fault the core's state is not to be trusted, so it is not saved.
  let isOrderly = false;
  defer(() => (isOrderly ? gateway.stop({ release }) : gateway.halt()));
  await gateway.start();
  const stopLanServer = await startLanServer(gateway, stateDirectory, options.reportLanServer);
  defer(stopLanServer);
  status = () => ({
    ...gateway.status(),
    pid: process.pid,
    uptimeSeconds: Math.floor(process.uptime()),
    memoryBytes: process.memoryUsage.rss(),
  });
  report({
    event: "started",
    links: config.link.map(({ name, role }) => ({ name, role })),
    tun: linux?.tunName,
    stateDirectory,
  });

  const patience = clock.at(clock.now() + CARRIER_PATIENCE_MS, () => {
    for (const { name } of gateway.status().links.filter(({ up }) => !up)) {
      warn(`${name} is not up yet, so sixgate waits for it; check its cable or radio`);
    }
  });
  defer(() => patience.cancel());

  ({ release } = await stopRequested);
  isOrderly = true;
}

function makeRadios({ link, radio }: Config): Map<string, Link> {
  const names = link.map(({ name }) => name).filter(isUdpRadio);
  return new Map(names.map((name) => [name, new UdpRadio({ ...parseUdpRadio(name), key: radio.key, name })]));
}
