import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { type Browser, chromium } from "playwright-core";
import { afterAll, beforeAll, expect, test } from "vitest";
import { scratchFile, scratchFolder } from "../support/cli.ts";
import { execute, requireProgram, SIXGATE } from "./support/index.ts";

let browser: Browser;

beforeAll(async () => {
  browser = await chromium.launch({ executablePath: requireProgram("chromium") });
});

afterAll(() => browser?.close());

/** `surprises` collects errors, dialogs and requests for anything but the page itself. */
async function openReport(...flags) {
  const file = join(scratchFolder(), "report.html");
  const result = JSON.parse(execute([...SIXGATE, "sim", ...flags, "--json", "--report", file]));
  const page = await browser.newPage({ offline: true });
  const url = pathToFileURL(file).href;
  const surprises = [];
  page.on("pageerror", (error) => surprises.push(error.message));
  page.on("console", (message) => surprises.push(message.text()));
  page.on("dialog", (dialog) => surprises.push(dialog.message()) && dialog.dismiss());
  page.on("request", (request) => request.url() === url || surprises.push(request.url()));
  await page.goto(url);
  return { page, result, surprises };
}

test("the slider shows a message spreading, and the page needs nothing else", async () => {
  const { page, result, surprises } = await openReport("--nodes", "60", "--loss", "0.2", "--messages", "3");
  const reachedAt = async (position) => {
    await page.getByLabel("Time", { exact: true }).fill(String(position));
    return page.locator("#nodes .reached").count();
  };

  expect(await reachedAt(0)).toBe(0);
  const halfway = await reachedAt(400);
  expect(halfway).toBeGreaterThan(0);
  expect(halfway).toBeLessThan(59);
  expect(await reachedAt(1000)).toBe(59);
  expect(await page.locator("output").textContent()).toContain("59 of 59 nodes reached");

  const tree = () => page.locator("#tree").getAttribute("d");
  const trees = [await tree()];
  await page.getByLabel("Protocol").selectOption("flooding");
  trees.push(await tree());
  await page.getByLabel("Message", { exact: true }).selectOption({ index: 2 });
  trees.push(await tree());
  expect(new Set(trees).size).toBe(3);

  await page.getByRole("button", { name: "Play" }).click();
  await page.getByRole("button", { name: "Pause" }).waitFor();
  await page.getByRole("button", { name: "Play" }).waitFor({ timeout: 120_000 });
  expect(await tree()).toBe(trees[2]);

  for (const name of ["Latency", "Cost"]) expect(await page.getByRole("img", { name }).isVisible()).toBe(true);
  expect(await page.locator("#parameters").textContent()).toContain('imin = "100ms"');
  const dataRow = page.getByRole("row", { name: /^Data transmissions/ });
  expect(await dataRow.locator("td").first().textContent()).toBe(result.dataTransmissions.toLocaleString("en-US"));
  expect(await page.content()).not.toMatch(/NaN|Infinity|undefined/);

  await page.setViewportSize({ width: 380, height: 700 });
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(380);
  expect(surprises).toEqual([]);
});

test("node names stay text", async () => {
  const names = ["</script><script>alert(1)</script>", '"><img src=x onerror=alert(2)>', "&amp; <!-- $& 'é'"];
  const cell = (name) => `"${name.replaceAll('"', '""')}"`;
  const survey = scratchFile(
    "names.csv",
    `from,to\n${cell(names[0])},${cell(names[1])}\n${cell(names[1])},${cell(names[2])}\n`,
  );
  const { page, surprises } = await openReport("--topology", survey, "--messages", "1");

  expect(await page.locator("#names text").allTextContents()).toEqual(names);
  expect((await page.locator("#per-node tbody th").allTextContents()).sort()).toEqual(names.toSorted());
  expect(await page.getByLabel("Message", { exact: true }).textContent()).toContain(names[0]);
  expect([await page.locator("img").count(), await page.locator("#nodes .reached").count()]).toEqual([0, 2]);
  expect(surprises).toEqual([]);
});

test("a mesh that delivers nothing still gets a sound page", async () => {
  const { page, surprises } = await openReport("--topology", "line", "--nodes", "3", "--loss", "1", "--messages", "1");
  expect(await page.locator("#nodes .missed").count()).toBe(2);
  expect(await page.content()).not.toMatch(/NaN|Infinity|undefined/);
  expect(surprises).toEqual([]);
});
