import { isAbsolute } from "node:path";
import { z } from "zod";
import { duration, spelled } from "./values.ts";

const path = spelled('an absolute path such as "/etc/sixgate/file"', (text) =>
  isAbsolute(text) && !text.includes("\0") ? text : undefined,
);

const interfaceName = spelled('an interface name such as "mpl0"', (text) =>
  /^\w[\w.-]{0,14}$/.test(text) ? text : undefined,
);

/** The `[linux]` table: what `sixgate run` does on the machine around the core. */
export const linuxSchema = z
  .strictObject({
    tun: z
      .union([interfaceName, z.literal(false)])
      .optional()
      .describe("The TUN device through which sockets reach the mesh, mpl0 by default, or false for none"),
    dns_file: path.optional().describe("Where DNS settings are written; resolv.conf in the state folder by default"),
    forwarding: z.boolean().optional().describe("Turn on the kernel's forwarding; by default only when there is a LAN"),
    release_on_stop: z.boolean().default(false).describe("Give the leases back to the server when stopping"),
    hook: path.optional().describe("A program that is run when a lease changes, with the variables of odhcp6c"),
    hook_timeout: duration({ min: 100, max: 600_000 }).prefault("10s").describe("The hook is killed after this long"),
  })
  .prefault({});

export type LinuxConfig = z.output<typeof linuxSchema>;
