import { expect } from "vitest";
import { startServer } from "./server-support.ts";
import { startGateway } from "./support/index.ts";
import { test } from "./support/test.ts";

const HOPS = 5;
const configWith = (imin) => `[[server.options.mpl]]\ndata.imin = "${imin}"\n`;

test("a node five mesh hops out is configured from cold, and follows new MPL parameters by Reconfigure", async ({
  lab,
}) => {
  const host = lab.namespace("server");
  const line = Array.from({ length: HOPS + 1 }, (_, hop) => lab.namespace(`hop${hop}`));
  lab.connect([host, "eth0"], [line[0], "wan0"]);
  lab.bridge(...line.map((namespace) => [namespace, "air0"]));
  const server = await startServer(host, "eth0", configWith("200ms"), [
    "--interface",
    "eth0",
    "--prefix",
    "2001:db8:1::/48",
  ]);
  const nodes = await Promise.all(
    line.map((namespace, hop) => {
      namespace.addAddress("air0", `fd00::1${hop}/64`);
      const heard = [hop, hop - 1, hop + 1].filter((other) => line[other]).map((other) => `[fd00::1${other}]:7000`);
      const flags = ["--mesh", `udp:${heard.join(",")}`, ...(hop === 0 ? ["--uplink", "wan0"] : [])];
      return startGateway(namespace, flags, { config: '[dhcp]\nmax_retransmit = "10s"' });
    }),
  );
  const farthest = nodes[HOPS];
  const runsWith = (node, iminMs) =>
    node.process.until(
      `an imin of ${iminMs} ms`,
      () => node.events({ event: "domain" }).at(-1)?.data.iminMs === iminMs,
      120_000,
    );
  await runsWith(farthest, 200);
  expect((await farthest.waitFor({ event: "address", origin: "dhcp" })).address).toMatch(/^2001:db8:1::/);

  server.reload(configWith("400ms"));
  expect(await server.waitFor({ event: "reloaded" })).toMatchObject({ reconfiguring: HOPS + 1 });
  await Promise.all(nodes.map((node) => runsWith(node, 400)));
  await server.waitFor({ event: "reconfigure", outcome: "answered" }, HOPS + 1);
});
