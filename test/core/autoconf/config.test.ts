import { expect, test } from "vitest";
import { resolveFlagPolicy } from "../../../host/config/autoconf-profiles.ts";
import { encodeConfig } from "../../../host/config/encode.ts";
import { parseConfig } from "../../../host/config/schema.ts";

const link = (name, role, keys) => `[[link]]\nname = "${name}"\nrole = "${role}"\n${keys}\n`;
const fourAddresses = 'static_addresses = ["2001:db8::1/64", "2001:db8::2/64", "2001:db8::3/64", "2001:db8::4/64"]';

test("a flag setting that is given beats the profile's", () => {
  const { autoconf } = parseConfig('[autoconf]\nprofile = "windows-7"\nflag_off = "keep"');
  expect(resolveFlagPolicy(autoconf)).toEqual({
    dhcp_start: "on-flag",
    flags: "order",
    flag_off: "keep",
    other_flag: "independent",
  });
});

test.each([
  ['[autoconf]\nprofile = "windows-95"', /:2: autoconf.profile .*windows-8\.1/],
  [
    '[autoconf]\ntemporary_valid = "1d"',
    /:2: autoconf.temporary_valid is 1d; it must be longer than temporary_preferred/,
  ],
  ['[advertise]\ninterval = "3s"', /:2: advertise.interval is 3s; the least allowed is 4s/],
  ['[advertise]\nprefix = "2001:db8::/80"', /:2: advertise.prefix has no \/64 to give/],
  ['[advertise]\nprefix = "fe80::/10"', /:2: advertise.prefix has no \/64 to give/],
  [
    link("wan0", "uplink", 'static_addresses = ["ff02::1/64"]'),
    /:4: .*static_addresses.* cannot be given to an interface/,
  ],
  [link("wan0", "uplink", 'static_routers = ["::"]'), /:4: .*static_routers.* is not a unicast address/],
  [link("wan0", "uplink", "advertise = true"), /"wan0" is an uplink, so it cannot advertise/],
  [link("lan0", "lan", "router_discovery = true"), /"lan0" cannot both have a router and be one/],
  [link("lan0", "lan", "subnet = 3") + link("lan1", "lan", "subnet = 3"), /"lan1" has subnet 3 too/],
  [link("a", "uplink", fourAddresses) + link("b", "uplink", fourAddresses), /come to 16; the most allowed is 12/],
])("a wrong setting is refused with its cause: %j", (toml, message) => {
  expect(() => encodeConfig(parseConfig(toml, "gateway.toml"))).toThrow(message);
});
