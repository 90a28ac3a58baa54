import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";

const PAGES = readdirSync("docs/conformance").map((name) => `docs/conformance/${name}`);

/** The first argument of every `test(…)`, `test.each(…)(…)` and the like in a file. */
function titlesIn(file) {
  const titles = new Set();
  const visit = (node) => {
    const isTest = ts.isCallExpression(node) && /^(test|it)\b(?!\.(skip|todo))/.test(node.expression.getText());
    if (isTest && node.arguments[0] && ts.isStringLiteralLike(node.arguments[0])) titles.add(node.arguments[0].text);
    ts.forEachChild(node, visit);
  };
  if (existsSync(file)) visit(ts.createSourceFile(file, readFileSync(file, "utf8"), ts.ScriptTarget.Latest, true));
  return titles;
}

const titles = new Map();

/** What is wrong with the last cell of a row. */
function faultsOf(cell) {
  return cell.split("<br>").flatMap((part) => {
    if (/^\s*(Not done|Not applicable): \S/.test(part)) return [];
    const [, file, title] = /^\s*`([^`]+)`: "(.*)"\s*$/.exec(part) ?? [];
    if (!file) return [`neither a test nor a reason: ${part}`];
    if (!titles.has(file)) titles.set(file, titlesIn(file));
    return titles.get(file).has(title) ? [] : [`no such test: ${part}`];
  });
}

test.each(PAGES)("every requirement in %s names a test that exists, or says that it is not done", (page) => {
  const rows = readFileSync(page, "utf8")
    .split("\n")
    .filter((line) => line.startsWith("|") && !/^\| *(Section|-+) *\|/.test(line));
  expect(rows.length).toBeGreaterThan(0);
  expect(rows.flatMap((row) => faultsOf(row.split(/(?<!\\)\|/).at(-2)))).toEqual([]);
});

test("a test that does not exist is found out", () => {
  expect(faultsOf('`test/docs/conformance.test.ts`: "a test that does not exist is found out"')).toEqual([]);
  expect(faultsOf('`test/docs/conformance.test.ts`: "Not done"')).toHaveLength(1);
  expect(faultsOf("soon")).toHaveLength(1);
});

test("every link between the pages leads somewhere", () => {
  const pages = ["README.md", ...readdirSync("docs", { recursive: true }).map((name) => `docs/${name}`)].filter(
    (name) => name.endsWith(".md"),
  );
  const anchorsOf = (file) =>
    Array.from(readFileSync(file, "utf8").matchAll(/^#+ (.*)/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = pages.flatMap((page) =>
    Array.from(readFileSync(page, "utf8").matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)).flatMap(
      ([link, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page;
        return existsSync(target) && (!anchor || anchorsOf(target).includes(anchor)) ? [] : [`${page}: ${link}`];
      },
    ),
  );
  expect(broken).toEqual([]);
});
