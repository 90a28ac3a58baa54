import { randomInt } from "node:crypto";
import { nameOf } from "../wire/codes.ts";
import { WireError } from "../wire/cursor.ts";
import {
  type DnsRecord,
  type DnsResponse,
  decodeResponse,
  encodeRequest,
  isTruncated,
  Opcode,
  RESPONSE_CODES,
  RecordType,
} from "./message.ts";
import { overTcp, overUdp, type Transport } from "./transport.ts";
import { sign, type TsigKey, verify } from "./tsig.ts";

const TIMEOUT_MS = 3000;
/** RFC 1035 §4.2.1. */
const MOST_UDP_BYTES = 512;

const CURES: Readonly<Record<string, string>> = {
  BADKEY: "check server.dns_update.key_name and algorithm, and that the key may update the zone",
  BADSIG: "check server.dns_update.secret",
  BADTIME: "set this machine's clock",
};

/** What is wrong with a response, if anything. */
type Objection = (response: DnsResponse, bytes: Uint8Array) => string | undefined;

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

/** A request that gets no answer is not repeated: the caller tries again. */
export class RemoteNameServer implements NameServer {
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
      const { isAuthentic, error, serverSeconds } = verify(bytes, response, this.#key, mac, now());
      if (isAuthentic && error === 0) return undefined;
      const name = codeName(error || response.code);
      const time = serverSeconds === undefined ? "" : ` at its time of ${new Date(serverSeconds * 1000).toJSON()}`;
      return `answered ${name}${error ? time : " without a valid signature"}; ${CURES[name] ?? CURES.BADKEY}`;
    });
    return codeName(code);
  }

  /** TCP is for a request or a response that does not fit a datagram (RFC 2136 §2.1). */
  async #exchange(request: Uint8Array, objection: Objection): Promise<DnsResponse> {
    const quick = request.length <= MOST_UDP_BYTES ? await this.#call(overUdp, request, objection) : undefined;
    const response = quick ?? (await this.#call(overTcp, request, objection));
    if (!response) throw new Error(`${this.#address} sent a truncated response over TCP; see its log`);
    return response;
  }

  /**
   * Gives undefined for a truncated response. One that `objection` finds fault with may be forged, so the wait for a good
   * one goes on (RFC 8945 §5.4).
   */
  #call(transport: Transport, request: Uint8Array, objection: Objection): Promise<DnsResponse | undefined> {
    let complaint: string | undefined;
    let timer: NodeJS.Timeout;
    let hangUp: () => void;
    return new Promise<DnsResponse | undefined>((resolve, reject) => {
      const fail = (cause: string): void => reject(new Error(`${this.#address} ${cause}`));
      const onError = ({ code }: NodeJS.ErrnoException): void => fail(`cannot be reached (${code})`);
      const onResponse = (bytes: Uint8Array): void => {
        if (bytes[0] !== request[0] || bytes[1] !== request[1]) return;
        try {
          const response = isTruncated(bytes) ? undefined : decodeResponse(bytes);
          complaint = response && objection(response, bytes);
          if (complaint === undefined) resolve(response);
        } catch (error) {
          if (!(error instanceof WireError)) throw error;
          complaint = `sent a malformed response: ${error.message}`;
        }
      };
      timer = setTimeout(() => fail(complaint ?? "does not answer"), this.#timeoutMs).unref();
      hangUp = transport({ address: this.#address, port: this.#port, request, onResponse, onError });
    }).finally(() => {
      clearTimeout(timer);
      hangUp();
    });
  }
}
