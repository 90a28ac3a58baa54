import type { Namespace } from "./namespace.ts";
import type { Process } from "./process.ts";

/** The `Dhcp6` object of a Kea configuration. */
export type KeaSettings = Record<string, unknown>;

/** Options that Kea has no format for, as bytes: `keaBinaryOptions({ 104: "8014..." })`. Spread it into the settings. */
export function keaBinaryOptions(hexByCode: Record<number, string>) {
  const options = Object.entries(hexByCode).map(([code, data]) => ({ code: Number(code), data }));
  return {
    "option-def": options.map(({ code }) => ({ name: `option-${code}`, code, space: "dhcp6", type: "binary" })),
    "option-data": options.map((option): object => ({ ...option, "csv-format": false })),
  };
}

/**
 * Starts Kea and waits until it listens. Its DUID and its leases (`leases.csv`) stay in the namespace's folder, so a
 * second start in one namespace is a restart.
 */
export async function startKea(namespace: Namespace, devices: string[], settings: KeaSettings): Promise<Process> {
  const { directory } = namespace;
  for (const device of devices) await namespace.linkLocal(device.split("/")[0] ?? device);
  const Dhcp6 = {
    // The kernel reports a new veth as running up to a second late, and Kea opens no socket on it before that.
    "interfaces-config": {
      interfaces: devices,
      "service-sockets-max-retries": 100,
      "service-sockets-retry-wait-time": 200,
    },
    "data-directory": directory,
    "lease-database": { type: "memfile", name: `${directory}/leases.csv`, "lfc-interval": 0 },
    loggers: [{ name: "kea-dhcp6", severity: "INFO", output_options: [{ output: "stdout", flush: true }] }],
    ...settings,
  };
  const kea = namespace.spawn(["kea-dhcp6", "-c", namespace.file("kea.json", JSON.stringify({ Dhcp6 }))], {
    env: { KEA_PIDFILE_DIR: directory, KEA_LOCKFILE_DIR: directory, KEA_DHCP_DATA_DIR: directory },
  });
  await kea.until("Kea's socket", () => namespace.execute(["ss", "-Hlunp", "sport = 547"]).includes(`pid=${kea.pid},`));
  return kea;
}
