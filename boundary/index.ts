import { autoconf } from "./autoconf.ts";
import { base } from "./base.ts";
import { border } from "./border.ts";
import { dhcp } from "./dhcp.ts";
import { type Definition, mergeEnums } from "./dsl.ts";
import { mpl } from "./mpl.ts";
import { trace } from "./trace.ts";

export const boundary: readonly Definition[] = mergeEnums([...base, ...dhcp, ...mpl, ...autoconf, ...border, ...trace]);
