// Capture files, written from the formats' descriptions.

const numbers = (littleEndian) => ({
  u16: (value) => (littleEndian ? Buffer.of(value, value >> 8) : Buffer.of(value >> 8, value)),
  u32(value) {
    const bytes = Buffer.alloc(4);
    bytes[littleEndian ? "writeUInt32LE" : "writeUInt32BE"](value);
    return bytes;
  },
});

/** The n-th frame is at n + 0.5 seconds. */
export function pcap(frames, { linkType = 101, littleEndian = true, nanoseconds = false } = {}) {
  const { u16, u32 } = numbers(littleEndian);
  return Buffer.concat([
    ...[u32(nanoseconds ? 0xa1b23c4d : 0xa1b2c3d4), u16(2), u16(4), u32(0), u32(0), u32(65535), u32(linkType)],
    ...frames.flatMap((frame, n) => [
      u32(n),
      u32(nanoseconds ? 5e8 : 5e5),
      u32(frame.length),
      u32(frame.length),
      frame,
    ]),
  ]);
}

/** Times as in `pcap`, counted in milliseconds. A block of an unknown type stands before the packets. */
export function pcapng(frames, { linkType = 101, littleEndian = true } = {}) {
  const { u16, u32 } = numbers(littleEndian);
  const block = (type, ...parts) => {
    const body = Buffer.concat(parts);
    const padded = Buffer.concat([body], Math.ceil(body.length / 4) * 4);
    return Buffer.concat([u32(type), u32(padded.length + 12), padded, u32(padded.length + 12)]);
  };
  return Buffer.concat([
    block(0x0a0d0d0a, u32(0x1a2b3c4d), u16(1), u16(0), Buffer.alloc(8, 0xff)),
    block(1, u16(linkType), u16(0), u32(65535), u16(9), u16(1), Buffer.of(3, 0, 0, 0), u32(0)),
    block(0xbad, u32(0)),
    ...frames.map((frame, n) =>
      block(6, u32(0), u32(0), u32(n * 1000 + 500), u32(frame.length), u32(frame.length), frame),
    ),
  ]);
}
