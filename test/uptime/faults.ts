import type { Random } from "../../host/core/random.ts";
import type { VirtualNode } from "../../host/sim/index.ts";
import { below } from "../../host/sim/random.ts";
import type { Site } from "./site.ts";

/** Begins a fault, and returns what ends it. */
type Fault = (site: Site, victim: VirtualNode, random: Random) => () => void;

/** Cuts the power as the victim next saves. `remains` gives what its flash then holds. */
function cutWhileSaving(remains: (old: Uint8Array, next: Uint8Array, random: Random) => Uint8Array): Fault {
  return (site, victim, random) => {
    const { saved } = victim;
    const cut = ({ state }: { state: Uint8Array }) => {
      victim.saved = saved && { date: saved.date, state: remains(saved.state, state, random) };
      victim.powerOff();
    };
    victim.once("save", cut);
    site.mesh.clock.advanceUntil(() => !victim.gateway, site.options.leaseMs);
    victim.off("save", cut);
    return () => victim.powerOn();
  };
}

export const FAULTS = {
  "server outage": ({ server }) => {
    server.stop();
    return () => server.start();
  },
  renumbering: (site) => {
    site.renumber();
    return () => {};
  },
  "uplink carrier loss": ({ server }) => {
    server.uplink.setCarrier(false);
    return () => server.uplink.setCarrier(true);
  },
  "radio carrier loss": (_, victim) => {
    victim.radio.setCarrier(false);
    return () => victim.radio.setCarrier(true);
  },
  partition: ({ mesh }, victim) => mesh.partition([victim.name]),
  reboot: (_, victim) => {
    victim.powerOff();
    return () => victim.powerOn();
  },
  "reboot without a date": (_, victim) => {
    victim.powerOff();
    victim.saved &&= { state: victim.saved.state };
    return () => victim.powerOn();
  },
  blackout: ({ mesh }) => {
    for (const node of mesh.nodes) node.powerOff();
    return () => {
      for (const node of mesh.nodes) node.powerOn();
    };
  },
  "lost save": cutWhileSaving((old) => old),
  "torn save": cutWhileSaving((old, next, random) => {
    const written = below(random, next.length);
    return Uint8Array.of(...next.subarray(0, written), ...old.subarray(written));
  }),
} satisfies Record<string, Fault>;

export type FaultName = keyof typeof FAULTS;
