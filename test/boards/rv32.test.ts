import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { execute } from "../interop/support/index.ts";
import { buildBoards, projectFile } from "./support/build.ts";

const objects = () =>
  readdirSync(projectFile("boards/common/src"))
    .filter((name) => name.endsWith(".c"))
    .map((name) => join(buildBoards("rv32"), name.replace(/c$/, "o")));

test("every file of boards/common compiles for RV32 without a warning", () => {
  const formats = execute(["riscv64-unknown-elf-objdump", "--file-headers", ...objects()]).match(/file format \S+/g);
  expect(formats).toEqual(objects().map(() => "file format elf32-littleriscv"));
});

test("boards/common needs nothing but WAMR, lwIP, the port and a few functions of the C library", () => {
  const symbols = (flag) => execute(["riscv64-unknown-elf-nm", "--just-symbols", flag, ...objects()]).split("\n");
  const defined = new Set(symbols("--defined-only"));
  const allowed = [
    /^(wasm|sixgate_port)_/,
    /^(dns|ethernet|ip6|ip6addr|lwip|mem|mld6|nd6|netif|pbuf|sys|tcpip)_/,
    /^(neighbor_cache|destination_cache|prefix_list|reachable_time|retrans_timer)$/,
    /^(mem(cmp|cpy|move|set|chr)|str(str|len|cmp)|vsnprintf|__u?(div|mod|ashl|lshr)di3)$/,
  ];
  const others = symbols("--undefined-only").filter(
    (name) => !defined.has(name) && !allowed.some((rule) => rule.test(name)),
  );
  expect(others).toEqual([]);
});
