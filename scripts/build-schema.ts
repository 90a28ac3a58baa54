/** Writes the JSON Schema of the configuration, for editors. */
import { writeFileSync } from "node:fs";
import { z } from "zod";
import { configSchema } from "../host/config/schema.ts";

const schema = { title: "sixgate configuration", ...z.toJSONSchema(configSchema, { io: "input", target: "draft-7" }) };
writeFileSync("build/sixgate.schema.json", `${JSON.stringify(schema, null, 2)}\n`);
