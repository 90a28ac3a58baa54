/**
 * A literal pool for a module in text form. Static state makes the code full of addresses, each three or four bytes as
 * a constant and two as an immutable global. A load near a pooled address goes through it too, with a short offset.
 */

/** An offset below this takes one byte. */
const SHORT_OFFSET = 128;

const CONSTANT = /\(i32\.const (\d+)\)/g;
const STATIC_ACCESS = /\((i(?:32|64)\.(?:load|store)\w*)(?: offset=(\d+))?( align=\d)?\s+\(i32\.const (\d+)\)/g;

/** A constant is pooled if its uses save `leastGain` bytes. The global itself costs about seven. */
export function poolConstants(text: string, leastGain: number): string {
  const start = text.indexOf("\n (func ");
  let code = text.slice(start);
  let globals = "";
  for (let value = bestConstant(code, leastGain); value !== undefined; value = bestConstant(code, leastGain)) {
    const [base, get] = [value, `(global.get $pool${value})`];
    globals += `\n (global $pool${base} i32 (i32.const ${base}))`;
    code = code
      .replace(STATIC_ACCESS, (whole, instruction: string, offset = 0, align = "", address) => {
        const distance = Number(address) + Number(offset) - base;
        return isNear(distance) ? `(${instruction} offset=${distance}${align} ${get}` : whole;
      })
      .replaceAll(`(i32.const ${base})`, get);
  }
  return text.slice(0, start) + globals + code;
}

function bestConstant(code: string, leastGain: number): number | undefined {
  const accessed = Array.from(code.matchAll(STATIC_ACCESS), (match) => Number(match[4]) + Number(match[2] ?? 0));
  const constants = Array.from(code.replace(STATIC_ACCESS, "").matchAll(CONSTANT), (match) => Number(match[1]));
  let best: { value: number; gain: number } | undefined;
  for (const value of new Set([...accessed, ...constants])) {
    const uses =
      accessed.filter((address) => isNear(address - value)).length +
      constants.filter((other) => other === value).length;
    const gain = uses * (signedLebSize(value) - 1);
    if (gain >= leastGain && gain > (best?.gain ?? 0)) best = { value, gain };
  }
  return best?.value;
}

function isNear(distance: number): boolean {
  return distance >= 0 && distance < SHORT_OFFSET;
}

function signedLebSize(value: number): number {
  return Math.ceil((33 - Math.clz32(value)) / 7);
}
