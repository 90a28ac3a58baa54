import { createSocket } from "node:dgram";
import { once } from "node:events";
import { createServer } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { RemoteNameServer } from "../../host/dns/name-server.ts";

const KEY = { name: "gateway", algorithm: "hmac-sha256", secret: Buffer.from("secret") };
const withId = (request, hex) => Buffer.concat([request.subarray(0, 2), Buffer.from(hex, "hex")]);

/** Answers every datagram, and every connection, with the same bytes after the request's identifier. */
async function nameServer({ udp, tcp = "", timeoutMs }) {
  const listener = createServer((socket) =>
    socket
      .on("error", () => {})
      .once("data", (framed) => {
        socket.write(Buffer.of(0, 2 + tcp.length / 2));
        socket.end(withId(framed.subarray(2), tcp));
      }),
  );
  await once(listener.listen(0, "127.0.0.1"), "listening");
  const { port } = listener.address();
  const socket = createSocket("udp4").bind(port, "127.0.0.1");
  socket.on("message", (request, from) => socket.send(withId(request, udp), from.port, from.address));
  onTestFinished(() => {
    socket.close();
    listener.close();
  });
  await once(socket, "listening");
  return new RemoteNameServer("127.0.0.1", port, KEY, timeoutMs);
}

test("takes no unsigned response for success", async () => {
  const server = await nameServer({ udp: "a8000000000000000000", timeoutMs: 500 });
  await expect(server.update("example.net", [], [])).rejects.toThrow(
    /^127.0.0.1 (answered NOERROR without a valid signature|does not answer)/,
  );
});

test("asks again over TCP when the response is truncated", async () => {
  const soaOfNet = "036e65740000060001000000000000";
  const server = await nameServer({
    udp: "86000000000000000000",
    tcp: `84000000000000010000${soaOfNet}`,
    timeoutMs: 30_000,
  });
  expect(await server.zoneOf("pc.net")).toBe("net");
});

test("tells the name server's time when that refuses ours", async () => {
  // Key name, TSIG, ANY, TTL, length; the root as algorithm, time, fudge, no MAC, identifier, BADTIME, its own time.
  const tsig = "00 00fa 00ff 00000000 0017 00 000000000000 012c 0000 0000 0012 0006 00003b9aca00".replaceAll(" ", "");
  const server = await nameServer({ udp: `a8090000000000000001${tsig}`, timeoutMs: 2000 });
  await expect(server.update("example.net", [], [])).rejects.toThrow(
    "answered BADTIME at its time of 2001-09-09T01:46:40.000Z; set this machine's clock",
  );
});
