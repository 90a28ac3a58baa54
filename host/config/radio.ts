import { z } from "zod";
import { MESH_KEY_BYTES } from "../links/mesh-frame.ts";
import { hexBytes } from "./values.ts";

/** A value written in place of the table may be the secret itself, so the error does not quote it. */
export function tableWithSecrets<Shape extends z.ZodRawShape>(shape: Shape) {
  const cure = `is not valid; write a table with ${Object.keys(shape).join(" and ")}`;
  return z.strictObject(shape, { error: ({ code }) => (code === "invalid_type" ? cure : undefined) });
}

/** The `[radio]` table, for the UDP radio and for a board's. */
export const radioSchema = tableWithSecrets({
  key: hexBytes(MESH_KEY_BYTES, MESH_KEY_BYTES)
    .optional()
    .describe("The key that authenticates mesh frames: 64 hexadecimal digits, the same on every node"),
}).prefault({});
