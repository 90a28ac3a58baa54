/** Random bits that must be the same from one start to the next. */
import { AutoconfSecret, Section } from "../generated/boundary";
import { putOption } from "../node/output";
import { fillRandom } from "../node/random";
import { requestSave } from "../node/saved";
import { loadSection } from "../node/stored";

const SECRET = memory.data(AutoconfSecret.SIZE, 8);

let hasSecret: bool = false;

export function restoreSecret(): void {
  hasSecret = loadSection(Section.AutoconfSecret, SECRET, AutoconfSecret.SIZE) !== 0;
}

export function saveSecret(): void {
  if (hasSecret) putOption(Section.AutoconfSecret, SECRET, AutoconfSecret.SIZE);
}

/** It is made at first use, so a node that needs none writes none to flash. */
export function secret(): AutoconfSecret {
  if (!hasSecret) {
    fillRandom(SECRET, AutoconfSecret.SIZE);
    hasSecret = true;
    requestSave();
  }
  return changetype<AutoconfSecret>(SECRET);
}
