import { randomInt } from "node:crypto";
import { createSocket } from "node:dgram";
import { isIPv6 } from "node:net";
import { nameOf } from "../wire/codes.ts";
import { WireError } from "../wire/cursor.ts";
import {
  type DnsRecord,
  type DnsResponse,
  decodeResponse,
  encodeRequest,
  Opcode,
  RESPONSE_CODES,
  RecordType,
} from "./message.ts";
import { sign, type TsigKey, verify } from "./tsig.ts";

const TIMEOUT_MS = 3000;

const CURES: Readonly<Record<string, string>> = {
  BADKEY: "check server.dns_update.key_name and algorithm, and that the key may update the zone",
  BADSIG: "check server.dns_update.secret",
  BADTIME: "set this machine's clock",
};

/** What updates need of a name server. */
export interface NameServer {
  /** The zone that holds a name, if the server is an authority for it. */
  zoneOf(name: string): Promise<string | undefined>;
  /** Returns the name of the response code, such as `NOERROR`. Throws if no authentic response comes. */
  update(zone: string, prerequisites: readonly DnsRecord[], updates: readonly DnsRecord[]): Promise<string>;
}

function codeName(code: number): string {
  return nameOf(RESPONSE_CODES, code) ?? `code ${code}`;
}

/** Each request is sent once, over UDP from a port of its own: the caller tries again. */
export class UdpNameServer implements NameServer {
  readonly #address: string;
  readonly #port: number;
  readonly #key: TsigKey;
  readonly #timeoutMs: number;

  constructor(address: string, port: number, key: TsigKey, timeoutMs = TIMEOUT_MS) {
    this.#address = address;
    this.#port = port;
    this.#key = key;
    this.#timeoutMs = timeoutMs;
  }

  async zoneOf(name: string): Promise<string | undefined> {
    const request = encodeRequest(randomInt(0x1_0000), { opcode: Opcode.query, name });
    const { code, isAuthoritative, records } = await this.#exchange(request, () => undefined);
    if (code === RESPONSE_CODES.SERVFAIL) throw new Error(`${this.#address} answered SERVFAIL; see its log`);
    const zone = records.find((record) => record.type === RecordType.SOA && `.${name}`.endsWith(`.${record.name}`));
    return isAuthoritative ? zone?.name : undefined;
  }

  async update(zone: string, prerequisites: readonly DnsRecord[], updates: readonly DnsRecord[]): Promise<string> {
    const now = (): number => Math.floor(Date.now() / 1000);
    const request = encodeRequest(randomInt(0x1_0000), { opcode: Opcode.update, name: zone, prerequisites, updates });
    const { signed, mac } = sign(request, this.#key, now());
    const { code } = await this.#exchange(signed, (response, bytes) => {
      const { isAuthentic, error } = verify(bytes, response, this.#key, mac, now());
      if (isAuthentic && error === 0) return undefined;
      const name = codeName(error || response.code);
      return `answered ${name}${error ? "" : " without a valid signature"}; ${CURES[name] ?? CURES.BADKEY}`;
    });
    return codeName(code);
  }

  /** A response that `objection` finds fault with may be forged, so the wait for a good one goes on (RFC 8945 §5.4). */
  #exchange(
    request: Uint8Array,
    objection: (response: DnsResponse, bytes: Uint8Array) => string | undefined,
  ): Promise<DnsResponse> {
    const socket = createSocket(isIPv6(this.#address) ? "udp6" : "udp4").unref();
    let complaint: string | undefined;
    let timer: NodeJS.Timeout;
    return new Promise<DnsResponse>((resolve, reject) => {
      const fail = (cause: string): void => reject(new Error(`${this.#address} ${cause}`));
      timer = setTimeout(() => fail(complaint ?? "does not answer"), this.#timeoutMs).unref();
      socket.on("error", (error: NodeJS.ErrnoException) => fail(`cannot be reached (${error.code})`));
      socket.on("connect", () => socket.send(request));
      socket.on("message", (bytes) => {
        if (bytes[0] !== request[0] || bytes[1] !== request[1]) return;
        try {
          const response = decodeResponse(bytes);
          complaint = objection(response, bytes);
          if (complaint === undefined) resolve(response);
        } catch (error) {
          if (!(error instanceof WireError)) throw error;
          complaint = `sent a malformed response: ${error.message}`;
        }
      });
      socket.connect(this.#port, this.#address);
    }).finally(() => {
      clearTimeout(timer);
      socket.close();
    });
  }
}
