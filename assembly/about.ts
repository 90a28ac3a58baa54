import { Feature, INTERFACE_VERSION } from "./generated/boundary";
import { AUTOCONF, BORDER, DHCP_EXTENSIONS, RELAY } from "./limits";
import { INPUT } from "./node/input";

export function version(): u32 {
  return INTERFACE_VERSION;
}

export function features(): u32 {
  return (
    (DHCP_EXTENSIONS ? Feature.DhcpExtensions : 0) |
    (RELAY ? Feature.Relay : 0) |
    (AUTOCONF ? Feature.Autoconf : 0) |
    (BORDER ? Feature.Border : 0)
  );
}

export function input(): usize {
  return INPUT;
}
