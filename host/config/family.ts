import type { z } from "zod";
import type { Codes } from "./codes.ts";
import type { baseLinkKeys } from "./links.ts";

export type { Section } from "../core/stored.ts";

type Parsed<Keys extends z.ZodRawShape> = z.output<z.ZodObject<Keys>>;

/** What one family's encoder sees of the configuration: its own tables, and each link with its own link keys. */
export type Settings<Keys extends z.ZodRawShape, LinkKeys extends z.ZodRawShape> = Parsed<
  Keys & { codes: z.ZodType<Codes> }
> & {
  /** In the order of the core's link numbers. */
  readonly link: readonly Parsed<typeof baseLinkKeys & LinkKeys>[];
};
