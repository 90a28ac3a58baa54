/** Which of a client's options go into an answer. */
import { SELF } from "../config/server-options.ts";
import { isLinkLocal } from "../net/address.ts";
import { type DefaultRouter, type DraftCodes, type Message, type MessageOptions, OptionCode } from "../wire/index.ts";
import type { Location } from "./path.ts";

/** IRT_DEFAULT (RFC 8415 §7.6). */
export const DEFAULT_REFRESH_SECONDS = 86_400;

export type OwnAddress = Omit<DefaultRouter, "lifetime">;

export function asksFor(message: Message, code: number): boolean {
  return message.optionRequest?.includes(code) ?? false;
}

function nonEmpty<Item>(items: Item[] | undefined): Item[] | undefined {
  return items?.length ? items : undefined;
}

/** Only what the client asked for (RFC 8415 §21.7), and only in the kind of exchange that each option is meant for. */
export function requestedOptions(
  message: Message,
  options: MessageOptions,
  codes: DraftCodes,
  location: Location,
  self: OwnAddress | undefined,
): MessageOptions {
  const ifAsked = <Value>(code: number, value: Value): Value | undefined =>
    asksFor(message, code) ? value : undefined;
  const isStateless = message.type === "information-request";
  const isReachable = (nextHop: string): boolean => !(location.isBehindClient && isLinkLocal(nextHop));
  const routers = options.defaultRouters?.flatMap((router) =>
    router.address !== SELF ? router : self ? { ...self, lifetime: router.lifetime } : [],
  );
  return {
    dnsServers: ifAsked(OptionCode.dnsServers, options.dnsServers),
    searchList: ifAsked(OptionCode.searchList, options.searchList),
    ntpServers: ifAsked(OptionCode.ntpServer, options.ntpServers),
    solMaxRt: ifAsked(OptionCode.solMaxRt, options.solMaxRt),
    infMaxRt: ifAsked(OptionCode.infMaxRt, options.infMaxRt),
    mplParameters: ifAsked(OptionCode.mplParameters, options.mplParameters),
    defaultRouters: ifAsked(codes.defaultRouters, nonEmpty(routers?.filter(({ address }) => isReachable(address)))),
    routes: ifAsked(codes.routes, nonEmpty(options.routes?.filter(({ nextHop }) => isReachable(nextHop)))),
    other: options.other?.filter(({ code }) => asksFor(message, code)),
    ...(isStateless && {
      domainSuffix: ifAsked(codes.domainSuffix, options.domainSuffix),
      informationRefreshTime: ifAsked(
        OptionCode.informationRefreshTime,
        options.informationRefreshTime ?? DEFAULT_REFRESH_SECONDS,
      ),
    }),
  };
}
