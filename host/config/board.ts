import { z } from "zod";
import { tableWithSecrets } from "./radio.ts";
import { integer } from "./values.ts";

export const CHIPS = ["esp32", "esp32s3", "esp32c3", "esp32c6"] as const;

const MAX_SSID_BYTES = 32;
/** Channels 12 and 13 need a country that allows them. */
const LAST_WORLD_CHANNEL = 11;
const LAST_CHANNEL = 13;
const PASSPHRASE = /^[ -~]{8,63}$/;
const RAW_PSK = /^[0-9a-f]{64}$/i;

const NO_COUNTRY = 'is not a country code; write the two letters of ISO 3166, such as "DE" or "GB"';

/** Intl also knows aliases such as UK, which the Wi-Fi driver does not. */
function isCountry(code: string): boolean {
  const name = new Intl.DisplayNames("en", { type: "region", fallback: "none" }).of(code);
  return name !== undefined && new Intl.Locale(`und-${code}`).region === code;
}

const ssid = z
  .string()
  .refine(
    (name) => name !== "" && !name.includes("\0") && Buffer.byteLength(name) <= MAX_SSID_BYTES,
    `is not a network name; write 1 to ${MAX_SSID_BYTES} bytes of text`,
  )
  .describe("The name of the network");

// No message here quotes its value. An open network is asked for with "", so that none is made by forgetting a line.
const password = z
  .string()
  .refine(
    (text) => text === "" || PASSPHRASE.test(text) || RAW_PSK.test(text),
    'is not a WPA password; write 8 to 63 ASCII characters, 64 hexadecimal digits, or "" for an open network',
  )
  .describe('The WPA password, or "" for an open network');

const network = tableWithSecrets({ ssid, password });
export type WifiNetwork = z.output<typeof network>;

/** The `[board]` table: what `sixgate flash` tells an ESP32 about its hardware. */
export const boardSchema = z
  .strictObject({
    chip: z.enum(CHIPS).optional().describe("The chip that the board must have"),
    module: z.enum(["full", "lite"]).default("full").describe("Which module to write"),
    country: z
      .string()
      .regex(/^[A-Za-z]{2}$/, { error: NO_COUNTRY, abort: true })
      .refine((code) => isCountry(code.toUpperCase()), NO_COUNTRY)
      .transform((code) => code.toUpperCase())
      .optional()
      .describe("Where the board stands, which decides the Wi-Fi channels that it may use"),
    channel: integer(1, LAST_CHANNEL).optional().describe("A fixed Wi-Fi channel for the mesh and the access point"),
    ethernet: z.boolean().default(false).describe("Use Ethernet as an uplink"),
    wifi: network.optional().describe("Join this Wi-Fi network as an uplink"),
    access_point: network.optional().describe("Offer this Wi-Fi network as the LAN"),
  })
  .superRefine((board, context) => {
    const refuse = (key: string, message: string): void => context.addIssue({ code: "custom", path: [key], message });
    if (board.wifi && board.channel) {
      refuse("channel", "cannot be chosen, since the board follows the network of board.wifi; remove it");
    } else if (!board.country && board.channel && board.channel > LAST_WORLD_CHANNEL) {
      refuse("channel", `is ${board.channel}, which not every country allows; set board.country`);
    }
    if (board.access_point && !board.wifi && !board.ethernet && !board.channel) {
      refuse("access_point", "cannot stay up during a search for the mesh's channel; set board.channel");
    }
  })
  .prefault({});
