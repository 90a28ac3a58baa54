/** The client's part of the saved state. Leases are saved with the entry table. */
import { MAX_DUID_SIZE, MAX_LINKS, SavedServer, Section } from "../generated/boundary";
import { putOption } from "../node/output";
import { requestSave } from "../node/saved";
import { loadSection } from "../node/stored";
import { afterSeconds, now } from "../node/time";
import { addressOf } from "../wire/bytes";
import { client, config, selectClient, server } from "./client";
import { CONFIGURATION, LEASES, removeAll, Standing, sortsOf } from "./holdings";
import { restoreDuid, saveDuid } from "./identity";
import { settings } from "./settings";

/** After a restart the leases are verified and then renewed. A server that stays silent this long is not the one. */
const REBIND_AFTER_RESTART_S: u32 = 45;

let staleAt: u64 = 0;

/** Saved lifetimes that are too short do no harm: the lease comes back as a hint. So most renewals are not saved. */
export function saveIfStale(): void {
  if (now >= staleAt) requestSave();
}

export function save(): void {
  staleAt = afterSeconds(settings.saveIntervalS);
  saveDuid();
  for (let index: u32 = 0; index < MAX_LINKS; index++) {
    selectClient(index);
    const size = SavedServer.SIZE - MAX_DUID_SIZE + server.duidLength;
    if (server.duidLength) putOption(Section.Server + index, addressOf(server), size);
  }
}

/** T1 stays at 0: options are not saved, and only the Reply to a Renew or a Rebind brings them again. */
export function restore(): void {
  restoreDuid();
  for (let index: u32 = 0; index < MAX_LINKS; index++) {
    const isEnabled = selectClient(index);
    loadSection(Section.Server + index, addressOf(server), SavedServer.SIZE);
    server.duidLength = min(server.duidLength, MAX_DUID_SIZE);
    client.rebindAt = afterSeconds(REBIND_AFTER_RESTART_S);
    // The configuration may have changed: what nothing would renew or replace must not come back.
    const unasked = (LEASES & ~config.leaseTypes) | (isEnabled ? 0 : CONFIGURATION);
    removeAll(unasked | Standing.Held | Standing.Hint);
    client.isLeased = sortsOf(LEASES | Standing.Held) !== 0;
  }
}
