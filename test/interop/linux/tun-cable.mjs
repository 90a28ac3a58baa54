// A link with no link-layer addresses: `tun-cable.mjs NEAR FAR` makes two TUN devices, and passes packets between them.
// It prints the source of each packet that leaves NEAR.
import { createTun } from "../../../dist/links/tun.js";
import { readAddress } from "../../../dist/net/address.js";

const [near, far] = process.argv.slice(2).map(createTun);
const pass = (from, to, look) =>
  from.listen(
    Buffer.alloc(2000),
    (packet) => to.send(packet) && look?.(packet),
    () => {},
  );
pass(near, far, (packet) => console.log(readAddress(packet, 8)));
pass(far, near);
console.log("ready");
