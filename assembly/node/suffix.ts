const MAX_NAME_SIZE: u32 = 255;

/** The name that the devices behind the gateway live under. dhcp sets it, and autoconf advertises it. */
@unmanaged
export class Suffix {
  /** With the root label, or 0 while there is none. */
  length: u8;

  /** In DNS wire format. */
  get name(): usize {
    return changetype<usize>(this) + 1;
  }
}

export const suffix = changetype<Suffix>(memory.data(1 + MAX_NAME_SIZE));
