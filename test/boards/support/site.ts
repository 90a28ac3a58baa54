import { addressBytes } from "../../../host/net/address.ts";
import { toHex } from "../../../host/text.ts";
import { keaBinaryOptions, type Lab, type Namespace, startKea } from "../../interop/support/index.ts";
import { cable } from "./board.ts";

export const ROUTER_LIST_OPTION = 65001;
export const ROUTE_OPTION = 65002;

export const hexOf = (address: string): string => toHex(addressBytes(address));

/**
 * Provider n: a router with Kea on 2001:db8:n::/64 that sends no advertisement, and a host beyond it. The board's
 * link-local address toward it is fe80::ff:fe00:n.
 */
export class Provider {
  readonly router: Namespace;
  readonly beyond: Namespace;
  readonly tap: string;
  readonly boardMac: string;
  readonly farAddress: string;
  /** The one address in its pool. */
  readonly lease: string;

  constructor(
    lab: Lab,
    home: Namespace,
    readonly number = 1,
  ) {
    this.router = lab.namespace(`router${number}`);
    this.beyond = lab.namespace(`beyond${number}`);
    this.boardMac = `02:00:00:00:00:0${number}`;
    this.farAddress = `2001:db8:ff0${number}::2`;
    this.lease = `2001:db8:${number}::100`;
    this.router.sysctl("net.ipv6.conf.all.forwarding", 1);
    // With a second link-local address, Kea would answer from each.
    this.router.sysctl("net.ipv6.conf.default.addr_gen_mode", 1);
    this.tap = cable(home, `wan${number}`, this.boardMac, [this.router, "down0"]);
    lab.connect([this.router, "up0"], [this.beyond, "eth0"]);
    this.router.addAddress("down0", `2001:db8:${number}::1/64`);
    for (const device of ["down0", "up0"]) this.router.addAddress(device, "fe80::1/64");
    this.router.addAddress("up0", `2001:db8:ff0${number}::1/64`);
    this.beyond.addAddress("eth0", `${this.farAddress}/64`);
    this.beyond.ip(`route add default via 2001:db8:ff0${number}::1`);
  }

  /** A default router list entry for fe80::1, with its MAC and 30 minutes to live. */
  get routerEntry(): string {
    return `${hexOf("fe80::1")}070806${this.router.mac("down0").replaceAll(":", "")}`;
  }

  /** `delegated` is a /56, which the router routes to the board. */
  serve({ delegated = "", options = {}, settings = {} } = {}) {
    if (delegated) this.router.ip(`route replace ${delegated}/56 via fe80::ff:fe00:${this.number} dev down0`);
    return startKea(this.router, ["down0"], {
      ...keaBinaryOptions({ [ROUTER_LIST_OPTION]: this.routerEntry, ...options }),
      subnet6: [
        {
          id: 1,
          subnet: `2001:db8:${this.number}::/64`,
          interface: "down0",
          "rapid-commit": true,
          pools: [{ pool: `${this.lease}-${this.lease}` }],
          "pd-pools": delegated ? [{ prefix: delegated, "prefix-len": 56, "delegated-len": 56 }] : [],
        },
      ],
      ...settings,
    });
  }
}
