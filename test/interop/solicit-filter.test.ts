import { createSocket } from "node:dgram";
import { once } from "node:events";
import { expect, onTestFinished, test } from "vitest";
import { admitSolicits } from "../../host/server/daemon/solicit-filter.ts";
import { decodeMessage, encodeMessage, unwrapRelays } from "../../host/wire/index.ts";
import { duidOf, relayed } from "../server/support.ts";
import { until } from "./support/index.ts";

test("the kernel drops Solicits, direct and relayed, and nothing else, until they are admitted again", async () => {
  const socket = createSocket("udp4").bind(0, "127.0.0.1");
  onTestFinished(() => void socket.close());
  await once(socket, "listening");
  const heard = [];
  socket.on("message", (payload) => {
    const { message, hops } = unwrapRelays(decodeMessage(payload));
    heard.push(`${message.type} ${hops.length}`);
  });
  const hop = { interfaceId: Uint8Array.of(1, 2, 3), downstreamPort: 0 };
  async function sendAll() {
    heard.length = 0;
    for (const type of ["solicit", "request"]) {
      for (const relays of [0, 1, 4, 5]) {
        const message = relayed({ type, transactionId: 1, clientId: duidOf(1) }, ...new Array(relays).fill(hop));
        socket.send(encodeMessage(message), socket.address().port, "127.0.0.1");
      }
    }
    await until("the last message", () => heard.includes("request 5"));
    return heard;
  }
  admitSolicits(socket, false);
  expect(await sendAll()).toEqual(["solicit 5", "request 0", "request 1", "request 4", "request 5"]);
  admitSolicits(socket, true);
  expect(await sendAll()).toHaveLength(8);
});
