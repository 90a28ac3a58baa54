import { z } from "zod";
import { MESH_KEY_BYTES } from "../links/mesh-frame.ts";
import { hexBytes } from "./values.ts";

/** The `[radio]` table, for the UDP radio and for a board's. */
export const radioSchema = z
  .strictObject({
    key: hexBytes(MESH_KEY_BYTES, MESH_KEY_BYTES)
      .optional()
      .describe("The key that authenticates mesh frames: 64 hexadecimal digits, the same on every node"),
  })
  .prefault({});
