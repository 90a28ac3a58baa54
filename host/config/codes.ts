import { z } from "zod";
import { integer } from "./values.ts";

/** Status codes up to this one have a meaning in RFC 8415. */
const LAST_BASE_STATUS = 6;

const optionCode = integer(1, 0xffff);

/** The numbers that the drafts never got from IANA. Client and server must agree on them. */
export const codesSchema = z
  .strictObject({
    default_router_list: optionCode.default(65001),
    route_information: optionCode.default(65002),
    preferred_prefix: optionCode.default(65003),
    domain_suffix: optionCode.default(65004),
    option_unsupported: integer(LAST_BASE_STATUS + 1, 0xffff).default(65001),
  })
  .superRefine(({ option_unsupported: _status, ...options }, context) => {
    const owners = new Map<number, string>();
    for (const [key, code] of Object.entries(options)) {
      const owner = owners.get(code);
      if (owner)
        context.addIssue({ code: "custom", path: [key], message: `is ${code}, which ${owner} has; pick another` });
      owners.set(code, key);
    }
  })
  .prefault({});

export type Codes = z.output<typeof codesSchema>;
