import { expect, test } from "vitest";
import { parseToml } from "../../host/config/load.ts";
import {
  checkMplOption,
  decodeMplOption,
  defaultMplParameters,
  encodeMplOption,
  mplParametersSchema,
} from "../../host/config/mpl-parameters.ts";
import { parseHex, toHex } from "../../host/text.ts";

const EXAMPLE = "80 14 1770 01 0032 01 0003 01 0032 06 000a";
const DOMAIN = "ff05 0000 0000 0000 0000 0000 0000 00fd";
const bytes = (text) => parseHex(text) ?? new Uint8Array();
const forServer = (text) => parseToml(mplParametersSchema.superRefine(checkMplOption), text, "server.toml");

test("option 104 reads in real units", () => {
  expect(decodeMplOption(bytes(`${EXAMPLE} ${DOMAIN}`))).toEqual({
    domain: "ff05::fd",
    timeUnitMs: 20,
    parameters: {
      proactive: true,
      seed_lifetime: 120_000,
      data: { k: 1, imin: 1000, imax_doublings: 1, expirations: 3 },
      control: { k: 1, imin: 1000, imax_doublings: 6, expirations: 10 },
    },
  });
});

test("TOML becomes option 104 in the largest unit that is exact", () => {
  const settings = forServer(`
    proactive = false
    seed_lifetime = "2min"
    data = { k = 0, imin = "60ms" }
    control = { imin = "1s", imax_doublings = 6 }`);
  expect(toHex(encodeMplOption(settings, "ff05::fd"))).toBe(
    toHex(bytes(`00 14 1770 00 0003 01 0003 01 0032 06 000a ${DOMAIN}`)),
  );
});

test("the defaults are those of RFC 7731, and a server can send them", () => {
  expect(defaultMplParameters(20)).toEqual({
    proactive: true,
    seed_lifetime: 1_800_000,
    data: { k: 1, imin: 200, imax_doublings: 0, expirations: 3 },
    control: { k: 1, imin: 200, imax_doublings: 10, expirations: 10 },
  });
  expect(encodeMplOption({})).toEqual(bytes("80 64 4650 01 0001 01 0003 01 0001 0b 000a"));
});

test.each([
  ['data.imin = "3ms"', "data.imin is 3ms; the least allowed is 10ms"],
  ["data.imax_doublings = 0", "data.imax_doublings is 0, which option 104 reserves"],
  ["control.expirations = 0", "control.expirations is 0, which option 104 reserves"],
  ['data.imin = "10ms"', "seed_lifetime is 30min, but in steps of 10ms option 104 reaches only 10min55s340ms"],
])("a server refuses %s", (text, message) => {
  expect(() => forServer(text)).toThrow(message);
});

test.each([
  ["80 00 1770 01 0032 01 0003 01 0032 06 000a", "TUNIT is 0"],
  ["80 14 ffff 01 0032 01 0003 01 0032 06 000a", "SE_LIFETIME is 65535"],
  ["80 14 1770 01 0032 ff 0003 01 0032 06 000a", "DM_IMAX is 255"],
  ["80 14 1770 01 0032 01 0003 01 0032 06 0000", "C_T_EXP is 0"],
  [`${EXAMPLE} 00`, "the length is 17"],
  [`${EXAMPLE} ${DOMAIN.replace("ff05", "2001")}`, "2001::fd is not multicast"],
])("%s is invalid: %s", (body, reason) => {
  expect(() => decodeMplOption(bytes(body))).toThrow(reason);
});
