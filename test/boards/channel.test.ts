import { describe, expect, test } from "vitest";
import { buildProgram, casesOf } from "./common/program.ts";

describe("the channel search", () => {
  const run = buildProgram("channel_cases", ["channel", "frame", "sha256"]);

  test.each(casesOf("channel_cases"))("%s", (name) => {
    expect(() => run([name])).not.toThrow();
  });
});
