import { isIP } from "node:net";
import { z } from "zod";
import { messageOf } from "../errors.ts";
import { ConfigError, readTextFile } from "./load.ts";
import { seconds } from "./server-values.ts";
import { domainName, integer, spelled } from "./values.ts";

const TSIG_ALGORITHMS = ["hmac-sha256", "hmac-sha384", "hmac-sha512", "hmac-sha224", "hmac-sha1"] as const;
const DNS_PORT = 53;
/** RFC 2181 §8. */
const LONGEST_TTL_SECONDS = 0x7fff_ffff;

function parseBase64(text: string): Uint8Array | undefined {
  return /^[A-Za-z0-9+/]{2,}={0,2}$/.test(text.trim()) ? Buffer.from(text, "base64") : undefined;
}

/** The `[server.dns_update]` table. Without it no name is registered. */
export const dnsUpdateSchema = z
  .strictObject({
    server: spelled("the IPv6 or IPv4 address of the primary name server", (text) => (isIP(text) ? text : undefined)),
    port: integer(1, 0xffff).default(DNS_PORT),
    key_name: domainName,
    algorithm: z.enum(TSIG_ALGORITHMS).default("hmac-sha256"),
    secret: z.string().refine(parseBase64, "is not base64; write the secret as the name server has it").optional(),
    secret_file: z.string().min(1).optional(),
    ttl: seconds(1, LONGEST_TTL_SECONDS).optional(),
  })
  .refine(
    ({ secret, secret_file }) => (secret === undefined) !== (secret_file === undefined),
    "needs either secret or secret_file",
  )
  .optional();

export type DnsUpdateSettings = NonNullable<z.output<typeof dnsUpdateSchema>>;

export function readSecret({ secret, secret_file = "" }: DnsUpdateSettings): Uint8Array {
  try {
    const bytes = parseBase64(secret ?? readTextFile(secret_file));
    if (bytes) return bytes;
    throw new Error(`${secret_file}: this is not base64`);
  } catch (error) {
    throw new ConfigError(`${messageOf(error)}; server.dns_update.secret_file must hold the secret and nothing else`);
  }
}
