/** The rules for a table of options as a whole. */
import { toHex } from "../text.ts";
import { encodeMessage, inspectMessage, nameOf, OptionCode, type RawOption } from "../wire/index.ts";
import { MAX_OPTIONS_BYTES, SELF, type ServerOptions, toMessageOptions } from "./server-options.ts";
import type { Complain, KeyPath } from "./server-values.ts";

/** These may repeat, once for each enterprise (RFC 8415 §21.16 and §21.17). */
const VENDOR_CODES: readonly number[] = [OptionCode.vendorClass, OptionCode.vendorOptions];
const ENTERPRISE_BYTES = 4;
/** Options with no key of their own that a server may send. */
const RAW_ALLOWED: readonly number[] = [...VENDOR_CODES, OptionCode.userClass];
const MESSAGE_HEADER_BYTES = 4;

function checkRaw(options: readonly RawOption[], path: KeyPath, complain: Complain): void {
  const enterprises = new Set<string>();
  for (const [index, option] of options.entries()) {
    const { code, data } = option;
    if (!nameOf(OptionCode, code)) continue;
    if (!RAW_ALLOWED.includes(code)) {
      const message = `is ${code}, an option that the server builds itself; use its key, or another code`;
      complain([...path, index, "code"], message);
      continue;
    }
    const [problem] = inspectMessage(encodeMessage({ type: "reply", transactionId: 0, other: [option] })).problems;
    if (problem) complain([...path, index, "data"], `is not a valid ${problem.reason}`);
    if (!VENDOR_CODES.includes(code)) continue;
    const enterprise = `${code} ${toHex(data.subarray(0, ENTERPRISE_BYTES))}`;
    if (enterprises.has(enterprise))
      complain([...path, index], `is a second option ${code} for one enterprise; join them`);
    enterprises.add(enterprise);
  }
}

/** `merged` is what a client gets once the wider tables have filled in what `own` leaves out. */
export function checkOptions(own: ServerOptions, merged: ServerOptions, path: KeyPath, complain: Complain): void {
  if (Object.keys(own).length === 0) return;
  checkRaw(own.raw ?? [], [...path, "raw"], complain);
  const options = toMessageOptions(merged);
  const defaultRouters = options.defaultRouters?.map((router) =>
    router.address === SELF ? { ...router, address: "::", mac: "00:00:00:00:00:00" } : router,
  );
  const sizeOf = (): number => encodeMessage({ type: "reply", transactionId: 0, ...options, defaultRouters }).length;
  const longList = Object.values(options).some((value) => Array.isArray(value) && value.length > MAX_OPTIONS_BYTES / 4);
  if (longList || sizeOf() - MESSAGE_HEADER_BYTES > MAX_OPTIONS_BYTES) {
    complain(path, `take more than the ${MAX_OPTIONS_BYTES} bytes that fit a Reply; send fewer`);
  }
}
