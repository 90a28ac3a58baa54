/** Reads pcap and pcapng from chunks of any size, holding no more than one record at a time. */

export interface Frame {
  /** Seconds since 1970. A simple packet block has none. */
  readonly time: number | undefined;
  readonly linkType: number;
  readonly bytes: Uint8Array;
  /** More than `bytes.length` if the capture kept only the start. */
  readonly wireLength: number;
}

export class CaptureError extends Error {
  override readonly name: string = "CaptureError";
}

/** Four times the largest snapshot that libpcap takes. A longer record means that the file is damaged. */
const MAX_RECORD = 1 << 20;
const MAX_INTERFACES = 4096;

const PCAP_MICROSECONDS = 0xa1b2c3d4;
const PCAP_NANOSECONDS = 0xa1b23c4d;
const PCAP_HEADER = 24;
const PCAP_RECORD_HEADER = 16;
const BYTE_ORDER_MARK = 0x1a2b3c4d;
const GZIP_MAGIC = 0x1f8b;
/** Type, length, and the length again. */
const BLOCK_FRAMING = 12;

enum Block {
  Interface = 1,
  ObsoletePacket = 2,
  SimplePacket = 3,
  EnhancedPacket = 6,
  Section = 0x0a0d0d0a,
}

enum InterfaceOption {
  TimeResolution = 9,
  TimeOffset = 14,
}

interface Interface {
  linkType: number;
  ticksPerSecond: number;
  offsetSeconds: number;
}

export class CaptureReader {
  #pending: Buffer = Buffer.alloc(0);
  /** Of the first pending byte, in the file. */
  #offset = 0;
  #frames = 0;
  #format: "pcap" | "pcapng" | undefined;
  #isLittleEndian = true;
  #interfaces: Interface[] = [];

  /** The frames that this chunk completes. */
  *push(chunk: Uint8Array): Generator<Frame> {
    this.#pending = Buffer.concat([this.#pending, chunk]);
    for (let size = this.#nextSize(); size <= this.#pending.length; size = this.#nextSize()) {
      const frame = this.#read(this.#pending.subarray(0, size));
      this.#pending = this.#pending.subarray(size);
      this.#offset += size;
      if (!frame) continue;
      this.#frames++;
      yield frame;
    }
  }

  /** Throws if the file did not end between two records. */
  end(): void {
    if (this.#offset === 0 && this.#pending.length === 0) throw new CaptureError("the file is empty");
    if (this.#pending.length === 0) return;
    const end = this.#offset + this.#pending.length;
    throw new CaptureError(
      `the capture is cut off at byte ${end}, in the record that starts at byte ${this.#offset}, after ${this.#frames} whole packets`,
    );
  }

  /** How many bytes must be pending before anything more can be read. */
  #nextSize(): number {
    const pending = this.#pending;
    if (pending.length < BLOCK_FRAMING) return BLOCK_FRAMING;
    if (this.#offset === 0) this.#format = this.#detect();
    if (this.#format === "pcap") {
      return this.#offset === 0 ? PCAP_HEADER : this.#bounded(PCAP_RECORD_HEADER + this.#u32(pending, 8));
    }
    if (pending.readUInt32LE(0) === Block.Section) this.#isLittleEndian = pending.readUInt32LE(8) === BYTE_ORDER_MARK;
    const size = this.#bounded(this.#u32(pending, 4));
    if (size < BLOCK_FRAMING || size % 4 !== 0) throw this.#damaged(`has the impossible length ${size}`);
    return size;
  }

  #detect(): "pcap" | "pcapng" {
    const isPcap = (magic: number): boolean => magic === PCAP_MICROSECONDS || magic === PCAP_NANOSECONDS;
    this.#isLittleEndian = isPcap(this.#pending.readUInt32LE(0));
    if (isPcap(this.#u32(this.#pending, 0))) return "pcap";
    if (this.#pending.readUInt32LE(0) === Block.Section) return "pcapng";
    if (this.#pending.readUInt16BE(0) === GZIP_MAGIC)
      throw new CaptureError("the file is compressed; use zcat FILE | sixgate decode -");
    throw new CaptureError("this is neither a pcap nor a pcapng file");
  }

  #read(record: Buffer): Frame | undefined {
    if (this.#format === "pcapng") return this.#readBlock(record);
    if (this.#offset === 0) {
      const ticksPerSecond = this.#u32(record, 0) === PCAP_NANOSECONDS ? 1e9 : 1e6;
      this.#interfaces = [{ linkType: this.#u32(record, 20) & 0xffff, ticksPerSecond, offsetSeconds: 0 }];
      return undefined;
    }
    const { linkType, ticksPerSecond } = this.#interface(0);
    const time = this.#u32(record, 0) + this.#u32(record, 4) / ticksPerSecond;
    return { time, linkType, bytes: record.subarray(PCAP_RECORD_HEADER), wireLength: this.#u32(record, 12) };
  }

  #readBlock(block: Buffer): Frame | undefined {
    if (this.#u32(block, block.length - 4) !== block.length) throw this.#damaged("does not end with its length");
    const type = this.#u32(block, 0);
    const body = block.subarray(8, -4);
    if (type === Block.Section) this.#interfaces = [];
    else if (type === Block.Interface) this.#addInterface(body);
    else if (type === Block.SimplePacket) {
      const wireLength = this.#u32(body, 0);
      return {
        time: undefined,
        linkType: this.#interface(0).linkType,
        bytes: body.subarray(4, 4 + wireLength),
        wireLength,
      };
    } else if (type === Block.EnhancedPacket || type === Block.ObsoletePacket) {
      const source = this.#interface(type === Block.EnhancedPacket ? this.#u32(body, 0) : this.#u16(body, 0));
      const ticks = this.#u32(body, 4) * 2 ** 32 + this.#u32(body, 8);
      const end = 20 + this.#u32(body, 12);
      if (end > body.length) throw this.#damaged("holds less than it says");
      const time = source.offsetSeconds + ticks / source.ticksPerSecond;
      return { time, linkType: source.linkType, bytes: body.subarray(20, end), wireLength: this.#u32(body, 16) };
    }
    return undefined;
  }

  #addInterface(body: Buffer): void {
    const added: Interface = { linkType: this.#u16(body, 0), ticksPerSecond: 1e6, offsetSeconds: 0 };
    for (let at = 8; at + 4 <= body.length; at += 4 + 4 * Math.ceil(this.#u16(body, at + 2) / 4)) {
      const value = body.subarray(at + 4, at + 4 + this.#u16(body, at + 2));
      const code = this.#u16(body, at);
      const [resolution] = value;
      if (code === InterfaceOption.TimeResolution && resolution !== undefined) {
        added.ticksPerSecond = resolution & 0x80 ? 2 ** (resolution & 0x7f) : 10 ** resolution;
      } else if (code === InterfaceOption.TimeOffset && value.length === 8) {
        added.offsetSeconds = Number(this.#isLittleEndian ? value.readBigInt64LE() : value.readBigInt64BE());
      }
    }
    if (this.#interfaces.push(added) > MAX_INTERFACES)
      throw this.#damaged(`adds an interface to ${MAX_INTERFACES} others`);
  }

  #interface(index: number): Interface {
    const found = this.#interfaces[index];
    if (!found) throw this.#damaged(`names interface ${index}, which the file has not described`);
    return found;
  }

  #bounded(size: number): number {
    if (size > MAX_RECORD) throw this.#damaged(`claims ${size} bytes, and the most allowed is ${MAX_RECORD}`);
    return size;
  }

  #u16(bytes: Buffer, at: number): number {
    return this.#unsigned(bytes, at, 2);
  }

  #u32(bytes: Buffer, at: number): number {
    return this.#unsigned(bytes, at, 4);
  }

  #unsigned(bytes: Buffer, at: number, size: number): number {
    if (at + size > bytes.length) throw this.#damaged("is too short for its type");
    return this.#isLittleEndian ? bytes.readUIntLE(at, size) : bytes.readUIntBE(at, size);
  }

  #damaged(fault: string): CaptureError {
    return new CaptureError(
      `the capture is damaged after ${this.#frames} packets: the record at byte ${this.#offset} ${fault}`,
    );
  }
}
