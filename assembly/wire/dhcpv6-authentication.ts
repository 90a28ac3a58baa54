import { addressOf, readU32 } from "./bytes";
import { Option } from "./options";
import { isLess } from "./order";

export const KEY_SIZE: u32 = 16;
export const REPLAY_COUNTER_SIZE: u32 = 8;

const BODY_SIZE: u32 = 28;
/** Protocol 3, algorithm HMAC-MD5, replay detection by a counter. */
const RECONFIGURE_KEY_PROTOCOL: u32 = 0x03_01_00;

export const enum Carries {
  Key = 1,
  Digest = 2,
}

/** The body of an Authentication option of the Reconfiguration Key Authentication Protocol (RFC 8415 §20.4.1). */
@unmanaged
export class KeyAuthentication {
  get replayCounter(): usize {
    return addressOf(this) + 3;
  }
  get carries(): u32 {
    return load<u8>(addressOf(this), 11);
  }
  get value(): usize {
    return addressOf(this) + 12;
  }

  isNewerThan(counter: usize): bool {
    return isLess(counter, this.replayCounter, REPLAY_COUNTER_SIZE);
  }
}

export function asKeyAuthentication(option: Option | null, carries: Carries): KeyAuthentication | null {
  if (!option || option.length !== BODY_SIZE || readU32(option.body, 0) >> 8 !== RECONFIGURE_KEY_PROTOCOL) return null;
  const body = changetype<KeyAuthentication>(option.body);
  return body.carries === <u32>carries ? body : null;
}
