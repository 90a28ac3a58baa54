import { test as plainTest } from "vitest";
import { Lab } from "./lab.ts";

/** `test("...", async ({ lab }) => ...)`: the lab is closed afterwards, and a failure shows what its processes printed. */
export const test = plainTest.extend<{ lab: Lab }>({
  lab: async ({ task }, use) => {
    const lab = new Lab();
    await use(lab);
    if (task.result?.state === "fail") console.error(lab.summary);
    await lab.close();
  },
});
