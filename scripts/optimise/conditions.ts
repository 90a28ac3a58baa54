/**
 * The compiler works out `a && b` as a value, with an `if` that has a result, and then tests that value. Where it is only
 * a condition, branching on each part is shorter, and the interpreter has fewer blocks to find the end of.
 */

/** An expression of the text format. */
type List = readonly Item[];
type Item = string | List;

const OPPOSITES = [
  ["eq", "ne"],
  ["lt_u", "ge_u"],
  ["gt_u", "le_u"],
  ["lt_s", "ge_s"],
  ["gt_s", "le_s"],
];

/** In bytes, where it is not 1. */
const SIZES = new Map([
  ["if", 3],
  ["block", 3],
  ["br_if", 2],
  ["br", 2],
  ["i32.const", 2],
  ["then", 0],
  ["result", 0],
]);

let labels = 0;

export function lowerConditions(text: string): string {
  return print(lower(parse(text)));
}

function parse(text: string): List {
  const open: Item[][] = [[]];
  for (const [token] of text.matchAll(/"(?:[^"\\]|\\.)*"|[()]|[^\s()]+/g)) {
    if (token === "(") open.push([]);
    else {
      const item = token === ")" ? (open.pop() ?? []) : token;
      open.at(-1)?.push(item);
    }
  }
  return open[0]?.[0] as List;
}

function print(items: List): string {
  return items.map((item) => (typeof item === "string" ? item : `(${print(item)})`)).join(" ");
}

/** The statements that do what this one does. */
function lower(item: Item): List {
  if (typeof item === "string") return [item];
  const list = item.flatMap(lower);
  const [operator, first, second] = list;
  if (list.length !== 3 || !first || !Array.isArray(second)) return [list];
  if (operator === "br_if") return shorter([list], branch(second, true, first));
  if (operator !== "if" || typeof first === "string") return [list];
  const body = second.slice(1);
  const [jump, label, value] = body.length === 1 ? body[0] : [];
  return jump === "br" && !value ? shorter([list], branch(first, true, label)) : when(first, true, body);
}

/** Runs `body` if the condition's truth is `sense`. */
function when(condition: List, sense: boolean, body: List): List {
  const label = `$skip${labels++}`;
  return shorter(
    [["if", sense ? condition : negate(condition), ["then", ...body]]],
    [["block", label, ...branch(condition, !sense, label), ...body]],
  );
}

/** Goes to `label` if the condition's truth is `sense`. */
function branch(condition: List, sense: boolean, label: Item): List {
  if (condition[0] === "i32.eqz") return branch(condition[1] as List, !sense, label);
  const plain = [["br_if", label, sense ? condition : negate(condition)]];
  const [operator, result, test, ifTrue, ifFalse] = condition as readonly [string, List, List, List, List];
  if (operator !== "if" || result[0] !== "result") return plain;
  // One arm is a constant, which is taken when the test's truth is `isTaken`.
  const isTaken = truthOf(ifFalse) === undefined;
  const constant = truthOf(isTaken ? ifTrue : ifFalse);
  if (constant === undefined) return plain;
  const arm = (isTaken ? ifFalse : ifTrue).slice(1);
  const rest = [...arm.slice(0, -1), ...branch(arm.at(-1) as List, sense, label)];
  return constant === sense ? [...branch(test, isTaken, label), ...rest] : shorter(plain, when(test, !isTaken, rest));
}

function truthOf([, only, more]: List): boolean | undefined {
  return only?.[0] === "i32.const" && !more ? only[1] !== "0" : undefined;
}

function negate(condition: List): List {
  const [type, name] = String(condition[0]).split(".");
  if (condition[0] === "i32.eqz") return condition[1] as List;
  const opposite = OPPOSITES.find((pair) => pair.includes(name ?? ""))?.find((other) => other !== name);
  return opposite && type?.startsWith("i") ? [`${type}.${opposite}`, ...condition.slice(1)] : ["i32.eqz", condition];
}

function shorter(a: List, b: List): List {
  return sizeOf(b) < sizeOf(a) ? b : a;
}

function sizeOf(items: List): number {
  return items.reduce<number>(
    (sum, item) => (typeof item === "string" ? sum : sum + (SIZES.get(String(item[0])) ?? 1) + sizeOf(item)),
    0,
  );
}
