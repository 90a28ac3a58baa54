// What the firmware itself needs to know: `sixgate_settings_t` in boards/common/include/sixgate_slot.h.
import type { WifiNetwork } from "../config/board.ts";
import type { Config } from "../config/schema.ts";
import { MESH_KEY_BYTES } from "../links/mesh-frame.ts";

/** The names that a board's links have in `[[link]]` tables, in the order of their fields. */
export const BOARD_LINKS = ["wifi", "ethernet", "mesh", "access_point"] as const;

const NO_LINK = 0xff;
const COUNTRY_FIELD_BYTES = 3;
const SSID_FIELD_BYTES = 33;
const PASSWORD_FIELD_BYTES = 65;
/** ESP-IDF's code for the channels and power that are allowed everywhere. */
const WORLDWIDE = "01";
const DEFAULT_CHANNEL = 1;
const FOLLOW = 0;

function field(text: string, size: number): Buffer {
  return Buffer.concat([Buffer.from(text)], size);
}

function encodeNetwork(network: WifiNetwork | undefined): Buffer[] {
  return [field(network?.ssid ?? "", SSID_FIELD_BYTES), field(network?.password ?? "", PASSWORD_FIELD_BYTES)];
}

export function encodeSettings({ board, radio, link }: Config): Uint8Array {
  const links = link.map(({ name }) => name);
  // A gateway on a cable has no network to follow, and must not search for itself.
  const channel = board.channel ?? (board.ethernet && !board.wifi ? DEFAULT_CHANNEL : FOLLOW);
  return Buffer.concat([
    Uint8Array.from(BOARD_LINKS, (name) => (links.includes(name) ? links.indexOf(name) : NO_LINK)),
    Uint8Array.of(channel),
    field(board.country ?? WORLDWIDE, COUNTRY_FIELD_BYTES),
    radio.key ?? new Uint8Array(MESH_KEY_BYTES),
    ...encodeNetwork(board.wifi),
    ...encodeNetwork(board.access_point),
  ]);
}
