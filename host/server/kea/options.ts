/** The server's options as Kea's `option-data` and `option-def`. */
import { SELF, type ServerOptions, toMessageOptions } from "../../config/server-options.ts";
import { toHex } from "../../text.ts";
import { type DraftCodes, encodeMessage, type MessageOptions, OptionCode } from "../../wire/index.ts";

/** The message header, and the code and length of its one option. */
const BODY_OFFSET = 8;

/** Takes a key and what becomes of it under Kea. */
export type Note = (key: string, loss: string) => void;

export type KeaOption = { name: string; data: string } | { code: number; "csv-format": false; data: string };

export function keaOptionDefinitions(codes: DraftCodes): object[] {
  const definitions = {
    "mpl-parameters": OptionCode.mplParameters,
    "default-router-list": codes.defaultRouters,
    "route-information": codes.routes,
    "domain-suffix": codes.domainSuffix,
  };
  return Object.entries(definitions).map(([name, code]) => ({ name, code, space: "dhcp6", type: "binary" }));
}

export function binaryOption(code: number, option: MessageOptions, codes: DraftCodes): KeaOption {
  const body = encodeMessage({ type: "reply", transactionId: 0, ...option }, codes).subarray(BODY_OFFSET);
  return { code, "csv-format": false, data: toHex(body) };
}

/** All but the domain suffix, whose place depends on the message. `table` is the options' own key. */
export function keaOptions(options: ServerOptions, codes: DraftCodes, table: string, note: Note): KeaOption[] {
  const mpl = options.mpl?.toSorted((a, b) => Number(a.domain !== undefined) - Number(b.domain !== undefined));
  const routers = options.default_routers?.filter(({ address }) => address !== SELF);
  const all = toMessageOptions({ ...options, mpl, default_routers: routers });
  if (routers?.length !== options.default_routers?.length) {
    note(`${table}.default_routers`, `Kea has no "${SELF}"; write the router's link-local address`);
  }
  for (const key of ["mpl", "ntp_servers"] as const) {
    const kept = key === "mpl" ? `the set for ${mpl?.[0]?.domain ?? "all domains"}` : "the first";
    if ((options[key]?.length ?? 0) > 1) note(`${table}.${key}`, `Kea sends an option once; only ${kept} is kept`);
  }
  for (const [key, value] of Object.entries(options)) {
    const isExemption = Array.isArray(value) && value.length === 0 && table !== "server.options";
    if (isExemption) note(`${table}.${key}`, "an empty list does not hide the wider setting in Kea");
  }
  const named = (name: string, value: string[] | number | undefined): KeaOption[] =>
    value === undefined ? [] : [{ name, data: [value].flat().join(", ") }];
  const binary = (code: number, option: MessageOptions): KeaOption[] =>
    Object.values(option).includes(undefined) ? [] : [binaryOption(code, option, codes)];
  return [
    ...named("dns-servers", all.dnsServers),
    ...named("domain-search", all.searchList),
    ...named("information-refresh-time", all.informationRefreshTime),
    ...named("solmax-rt", all.solMaxRt),
    ...named("inf-max-rt", all.infMaxRt),
    ...binary(OptionCode.ntpServer, { ntpServers: all.ntpServers?.slice(0, 1) }),
    ...binary(OptionCode.mplParameters, { mplParameters: all.mplParameters?.slice(0, 1) }),
    ...binary(codes.defaultRouters, { defaultRouters: all.defaultRouters }),
    ...binary(codes.routes, { routes: all.routes }),
    ...(all.other ?? []).flatMap((option) => binary(option.code, { other: [option] })),
  ];
}
