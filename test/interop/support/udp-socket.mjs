// The program behind udp.ts: it sends what its standard input says, and prints what it receives.
import { createSocket } from "node:dgram";
import { createInterface } from "node:readline";

const { port = 0, device, groups = [], source, hopLimit } = JSON.parse(process.argv[2]);
const scope = device && `::%${device}`;
const socket = createSocket({ type: "udp6", reuseAddr: true });

socket.on("message", (data, { address, port }) =>
  console.log(JSON.stringify({ text: data.toString(), address, port })),
);
socket.bind(port, () => {
  socket.setMulticastLoopback(false);
  if (scope) socket.setMulticastInterface(scope);
  if (hopLimit) socket.setMulticastTTL(hopLimit);
  for (const group of groups) {
    if (source) socket.addSourceSpecificMembership(source, group, scope);
    else socket.addMembership(group, scope);
  }
  console.error("bound");
});

createInterface({ input: process.stdin }).on("line", (line) => {
  const { text, address, port } = JSON.parse(line);
  socket.send(text, port, address, (error) => error && console.error(error.message));
});
