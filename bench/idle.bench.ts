/** What a configured gateway does in an hour in which nothing happens, in virtual time. */
import { parseServerConfig } from "../host/config/server.ts";
import { Gateway, LinkServer, MemoryNetwork, seededRandom, VirtualClock } from "../host/index.ts";

const HOURS = 240;

for (const lifetime of ["2h", "1d"]) {
  const clock = new VirtualClock();
  const wire = new MemoryNetwork({ clock });
  const links = [{ interface: "server", prefixes: ["2001:db8:1::/64"] }];
  const options = { default_routers: [{ address: "self" }] };
  const config = parseServerConfig({ server: { valid_lifetime: lifetime, links, options } });
  const mesh = new MemoryNetwork({ clock }).link("mesh");
  const gateway = new Gateway({ uplink: wire.link("uplink"), mesh, clock, random: seededRandom(1) });
  void new LinkServer(wire.link("server"), { config, clock, random: seededRandom(2) }).start();
  void gateway.start();
  clock.advance("1h");
  const before = gateway.status().counters;
  clock.advance(`${HOURS}h`);
  const after = gateway.status().counters;
  const hourly = (from = 0, to = 0): string => ((to - from) / HOURS).toFixed(1);
  console.log(
    `leases of ${lifetime}, an hour: ${hourly(before.wakeups, after.wakeups)} wake-ups,`,
    `${hourly(before.sent.uplink, after.sent.uplink)} packets on the uplink, ${hourly(before.sent.mesh, after.sent.mesh)} on the mesh`,
  );
}
