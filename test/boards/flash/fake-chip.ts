import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:net";
import { constants, inflateSync } from "node:zlib";
import { onTestFinished } from "vitest";

const Command = {
  sync: 0x08,
  readRegister: 0x0a,
  beginDeflated: 0x10,
  deflatedData: 0x11,
  md5: 0x13,
  securityInfo: 0x14,
  readFlash: 0xd2,
};
const CHIPS = { esp32c3: { id: 5, flashIdRegister: 0x6000_2058 }, esp32c2: { id: 12, flashIdRegister: 0x6000_2058 } };
const SECTOR = 0x1000;
const END = "\xc0";

const md5 = (bytes) => createHash("md5").update(bytes).digest();
const slip = (bytes) =>
  Buffer.from(
    END + bytes.toString("latin1").replaceAll("\xdb", "\xdb\xdd").replaceAll(END, "\xdb\xdc") + END,
    "latin1",
  );
const unslip = (text) => Buffer.from(text.replaceAll("\xdb\xdc", END).replaceAll("\xdb\xdd", "\xdb"), "latin1");

/**
 * The far end of esptool's serial protocol, on a loopback socket: a chip whose flasher is running already, with its
 * flash in memory. It lets the real esptool identify, read, write and verify. It says nothing about real hardware.
 */
export class FakeChip {
  /** The offsets at which writes have begun. */
  writes = [];
  /** The connection drops in the middle of each write at this offset. */
  unplugAt = undefined;
  #deflated = Buffer.alloc(0);

  constructor({ chip = "esp32c3", megabytes = 4 } = {}) {
    this.chip = CHIPS[chip];
    this.flash = Buffer.alloc(megabytes << 20, 0xff);
  }

  /** Returns the port, as esptool spells it. */
  async listen() {
    const server = createServer({ noDelay: true }, (socket) => {
      let pending = "";
      socket.on("error", () => socket.destroy());
      socket.setEncoding("latin1").on("data", (text) => {
        const frames = (pending + text).split(END);
        pending = frames.pop();
        // Shorter ones only acknowledge a block that was read.
        for (const frame of frames.map(unslip).filter(({ length }) => length >= 8)) {
          const answers = this.#obey(frame[1], frame.subarray(8));
          if (answers) socket.write(Buffer.concat(answers.map(slip)));
          else socket.destroy();
        }
      });
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void server.close());
    return `socket://127.0.0.1:${server.address().port}`;
  }

  #obey(command, data) {
    const word = (index) => data.readUInt32LE(4 * index);
    const reply = (value = 0, body = Buffer.alloc(0)) => {
      const header = Buffer.from([1, command, body.length + 2, 0, 0, 0, 0, 0]);
      header.writeUInt32LE(value, 4);
      return Buffer.concat([header, body, Buffer.alloc(2)]);
    };
    const range = () => this.flash.subarray(word(0), word(0) + word(1));
    switch (command) {
      case Command.sync:
        return Array(8).fill(reply());
      case Command.securityInfo:
        return [reply(0, Buffer.alloc(20).fill(this.chip.id, 12, 13))];
      case Command.readRegister:
        return [reply(word(0) === this.chip.flashIdRegister ? (Math.log2(this.flash.length) << 16) | 0x40ef : 0)];
      case Command.md5:
        return [reply(0, md5(range()))];
      case Command.readFlash: {
        const blocks = Array.from({ length: Math.ceil(word(1) / SECTOR) }, (_, index) =>
          range().subarray(index * SECTOR, (index + 1) * SECTOR),
        );
        return [reply(), ...blocks, md5(range())];
      }
      case Command.beginDeflated:
        this.writes.push(word(3));
        this.#deflated = Buffer.alloc(0);
        this.flash.fill(0xff, word(3), word(3) + Math.ceil(word(0) / SECTOR) * SECTOR);
        return [reply()];
      case Command.deflatedData: {
        this.#deflated = Buffer.concat([this.#deflated, data.subarray(16)]);
        const bytes = inflateSync(this.#deflated, { finishFlush: constants.Z_SYNC_FLUSH });
        const unplugged = this.writes.at(-1) === this.unplugAt;
        this.flash.set(unplugged ? bytes.subarray(0, 100) : bytes, this.writes.at(-1));
        return unplugged ? undefined : [reply()];
      }
      default:
        return [reply()];
    }
  }
}
