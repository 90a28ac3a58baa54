/** Runs the demo's network and tells what happens in it. Every figure printed is read from the running nodes. */
import { setTimeout as sleep } from "node:timers/promises";
import { formatDuration } from "../duration.ts";
import type { GatewayStatus } from "../gateway/ledger.ts";
import { buildDemoNetwork, COLUMNS, type DemoNetwork, type DemoNode, LOSS } from "./network.ts";

type Print = (line: string) => void;

const MESSAGES = ["lights on", "dim to 40%", "lights off"];
const PORT = 5000;
const POLL_MS = 20;
/** When each act gives up waiting, counted from the start. The gateway and the messages take far less. */
const UNTIL_MS = { gateway: 8000, nodes: 9000, delivery: 13_500 };

export async function runDemo(print: Print): Promise<void> {
  const network = await buildDemoNetwork();
  const { gateway, nodes } = network;
  print(`A DHCPv6 server, a gateway and ${nodes.length} mesh nodes, ${COLUMNS} hops deep, on UDP radios on loopback.`);
  print(`The gateway and each node run the WebAssembly module. The mesh loses ${LOSS * 100}% of its frames.`);
  const startedAt = performance.now();
  try {
    await network.start();
    if (!(await until(() => leasedAddress(gateway.status()) !== undefined, startedAt + UNTIL_MS.gateway))) {
      throw new Error("the gateway got no address; is UDP on 127.0.0.1 blocked?");
    }
    const exchange = network.ownMessages;
    print(
      `\nThe gateway is up after ${((performance.now() - startedAt) / 1000).toFixed(1)} s and ${exchange.length} DHCPv6 messages (${exchange.join(", ")}):`,
    );
    for (const [label, value] of describe(gateway.status())) print(`  ${label.padEnd(16)}${value}`);

    print("\nThe nodes cannot hear the server, so they ask through their neighbours.");
    await until(() => nodes.every(({ node }) => leasedAddress(node.status())), startedAt + UNTIL_MS.nodes);
    await multicast(network, startedAt + UNTIL_MS.delivery, print);
  } finally {
    await network.stop();
  }
}

async function multicast({ gateway, nodes }: DemoNetwork, deadline: number, print: Print): Promise<void> {
  print(`The gateway multicasts ${MESSAGES.length} messages to ff03::fc.\n`);
  const sentAt = performance.now();
  const inboxes = nodes.map((member) => {
    const inbox = { member, texts: [] as string[], lastMs: 0 };
    member.node.on("deliver", ({ payload = new Uint8Array() }) => {
      inbox.texts.push(Buffer.from(payload).toString());
      inbox.lastMs = Math.round(performance.now() - sentAt);
    });
    return inbox;
  });
  for (const payload of MESSAGES) gateway.multicast({ port: PORT, payload });
  await until(() => inboxes.every(({ texts }) => new Set(texts).size === MESSAGES.length), deadline);

  print(row("node", "hops", "address", "last after", "received"));
  for (const { member, texts, lastMs } of inboxes) {
    print(
      row(
        member.name,
        String(member.hops),
        addressOf(member),
        texts.length > 0 ? `${lastMs} ms` : "",
        texts.join(", ") || "nothing",
      ),
    );
  }
  const all = inboxes.reduce((sum, { texts }) => sum + texts.length, 0);
  const distinct = inboxes.reduce((sum, { texts }) => sum + new Set(texts).size, 0);
  print(`\n${distinct} of ${MESSAGES.length * nodes.length} deliveries, ${all - distinct} duplicates.`);
}

function row(name: string, hops: string, address: string, after: string, received: string): string {
  return `  ${name.padEnd(9)}${hops.padEnd(6)}${address.padEnd(24)}${after.padEnd(12)}${received}`;
}

function leasedAddress({ addresses }: GatewayStatus): string | undefined {
  return addresses.find(({ origin }) => origin === "dhcp")?.address;
}

function addressOf({ node }: DemoNode): string {
  return leasedAddress(node.status()) ?? "(still asking)";
}

function describe(status: GatewayStatus): [label: string, value: string | undefined][] {
  const routers = status.routes.filter(({ prefix }) => prefix === "::/0");
  return [
    ["address", leasedAddress(status)],
    ["prefix", status.prefixes.map(({ prefix }) => prefix).join(", ")],
    ["default route", routers.map(({ via, mac }) => `via ${via} at ${mac}`).join(", ")],
    ["DNS", status.dns.servers.map(({ address }) => address).join(", ")],
    ...status.domains.map(({ address, data, source }): [string, string] => [
      "MPL domain",
      `${address}: Imin ${formatDuration(data.iminMs)}, k ${data.k}, ${data.expirations} expirations (${source} parameters)`,
    ]),
  ];
}

async function until(isDone: () => boolean, deadline: number): Promise<boolean> {
  while (!isDone() && performance.now() < deadline) await sleep(POLL_MS);
  return isDone();
}
