import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { journalSchema } from "../../host/linux/journal.ts";
import { downtimeS } from "../../host/run/downtime.ts";
import { StateFile } from "../../host/run/saved-state.ts";
import { scratchFolder } from "../support/cli.ts";

const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url), "utf8");
const SAVED = { boot: "first-boot", uptimeS: 100, dateS: 1_800_000_000 };

function setUp(content, now = SAVED) {
  const folder = scratchFolder();
  if (content !== undefined) writeFileSync(join(folder, "state.json"), content);
  const warnings = [];
  return {
    folder,
    warnings,
    file: new StateFile(
      folder,
      (message) => warnings.push(message),
      () => now,
    ),
  };
}

test.each([
  ["within one boot the date plays no part", { boot: "first-boot", uptimeS: 160, dateS: 5 }, 60],
  ["after a restart the date tells", { boot: "next", uptimeS: 20, dateS: SAVED.dateS + 300 }, 300],
  ["a date that went back tells nothing", { boot: "next", uptimeS: 20, dateS: 20 }, undefined],
  ["nor does one that stood still", { boot: "next", uptimeS: 20, dateS: SAVED.dateS + 5 }, undefined],
  ["without a boot id only the date tells", { uptimeS: 9000, dateS: SAVED.dateS + 5 }, 5],
])("downtime: %s", (_name, now, expected) => {
  expect(downtimeS(SAVED, now)).toBe(expected);
});

test("opens version 1 of the state file, and dates it by today's clock", () => {
  const { file } = setUp(fixture("state-v1.json"), { boot: "first-boot", uptimeS: 160, dateS: 1000 });
  const { state, date } = file.load();
  expect(Buffer.from(state).toString("latin1", 4, 8)).toBe("SGST");
  expect(date).toBe(940_000);
});

test("opens version 1 of the journal of changes, which can name nothing but IPv6 settings", () => {
  const journal = JSON.parse(fixture("changes-v1.json"));
  expect(journalSchema.parse(journal)).toEqual(journal);
  expect(journalSchema.safeParse({ ...journal, settings: { "conf/../../kernel/hostname": "x" } }).success).toBe(false);
});

test.each([
  ["empty", () => ""],
  ["cut short", (text) => text.slice(0, 100)],
  ["with another date", (text) => text.replace("1800000000", "1800000001")],
  ["from a later release", (text) => text.replace(/"version": ?1/, '"version":2')],
])("a state file that is %s is set aside and reported", (_name, damage) => {
  const content = damage(fixture("state-v1.json"));
  const { file, folder, warnings } = setUp(content);
  expect(file.load()).toBeUndefined();
  expect(readdirSync(folder)).toEqual(["state.json.damaged"]);
  expect(readFileSync(join(folder, "state.json.damaged"), "utf8")).toBe(content);
  expect(warnings).toEqual([expect.stringMatching(/state\.json is damaged .* starting afresh$/)]);
});

test("what is saved is read back, by its owner only", () => {
  const { file } = setUp();
  file.save(Uint8Array.of(1, 2, 3));
  expect([...file.load().state]).toEqual([1, 2, 3]);
  if (process.platform !== "win32") expect(statSync(file.path).mode & 0o077).toBe(0);
});

test("a disk that fails is reported once, and stops nothing", () => {
  const { file, warnings } = setUp();
  mkdirSync(file.path);
  for (let count = 0; count < 3; count++) file.save(Uint8Array.of(count));
  expect(warnings).toEqual([expect.stringContaining("a restart may lose the lease")]);
});
