/** The module's life, and the order in which the families hear of each input. */
import * as autoconf from "./autoconf";
import * as border from "./border";
import * as dhcp from "./dhcp";
import { dispatch, touchedControl } from "./dispatch";
import {
  CONFIG_MAGIC,
  Drop,
  EventKind,
  LinkConfig,
  MAX_LINKS,
  Result,
  Role,
  Section,
  STATE_MAGIC,
} from "./generated/boundary";
import { event, setTimer } from "./host";
import { AUTOCONF, BORDER } from "./limits";
import * as mpl from "./mpl";
import { checkPacket, INPUT } from "./node/input";
import { followCarrier, tickEntries } from "./node/lifetime";
import { Link, linkAt } from "./node/link";
import { adoptMac, readMac } from "./node/mac";
import { beginSave, finishSave, isSaveWanted, requestSave, restoreEntries } from "./node/saved";
import { loadSection, openStored } from "./node/stored";
import { beginPasses, NEVER, nextDeadline, nextPass, now, readClock } from "./node/time";
import { addressOf } from "./wire/bytes";
import { Ipv6Packet } from "./wire/ipv6";

const enum Phase {
  Blank,
  Configured,
  Restored,
  Running,
  Stopping,
  Stopped,
}

let phase = Phase.Blank;

/** The deadline of everything but MPL. It is kept apart so that forwarding a message runs no other family's tick. */
let controlDeadline: u64 = 0;

export function configure(length: u32): Result {
  if (phase !== Phase.Blank) return Result.OutOfOrder;
  const result = openStored(CONFIG_MAGIC, length);
  if (result) return result;
  for (let index: u32 = 0; index < MAX_LINKS; index++) {
    linkAt(index).index = index;
    loadSection(Section.Link + index, addressOf(linkAt(index).config), LinkConfig.SIZE);
  }
  dhcp.configure();
  mpl.configure();
  if (AUTOCONF) autoconf.configure();
  if (BORDER) border.configure();
  phase = Phase.Configured;
  return Result.Ok;
}

export function restore(length: u32, downtimeS: u32): Result {
  if (phase !== Phase.Configured) return Result.OutOfOrder;
  const result = openStored(STATE_MAGIC, length);
  if (result) return result;
  readClock();
  restoreEntries(downtimeS);
  dhcp.restore();
  mpl.restore();
  if (AUTOCONF) autoconf.restore();
  phase = Phase.Restored;
  return Result.Ok;
}

export function start(secondsSince2000: u32): void {
  if (phase !== Phase.Configured && phase !== Phase.Restored) return;
  phase = Phase.Running;
  readClock();
  dhcp.start(secondsSince2000);
  mpl.start();
  if (AUTOCONF) autoconf.start();
  if (BORDER) border.start();
  settle(true);
}

export function linkUp(index: u32): void {
  setCarrier(index, true);
}

export function linkDown(index: u32): void {
  setCarrier(index, false);
}

function setCarrier(index: u32, isUp: bool): void {
  const link = enter(index);
  if (!link || link.isUp === isUp) return;
  link.isUp = isUp;
  followCarrier(link);
  if (isUp) adoptMac(link, readMac(INPUT));
  if (AUTOCONF) autoconf.followCarrier(link);
  dhcp.followCarrier(link);
  mpl.followCarrier(link);
  if (BORDER) border.followCarrier(link);
  settle(true);
}

export function receive(index: u32, length: u32): void {
  const link = enter(index);
  const packet = changetype<Ipv6Packet>(INPUT);
  let drop = checkPacket(packet, length);
  if (!drop) drop = link && link.isUp ? dispatch(link, packet) : Drop.LinkDown;
  finishPacket(index, drop, touchedControl);
}

export function multicast(length: u32): void {
  readClock();
  const packet = changetype<Ipv6Packet>(INPUT);
  let drop = checkPacket(packet, length);
  if (!drop) drop = phase === Phase.Running ? seed(packet) : Drop.LinkDown;
  finishPacket(MAX_LINKS, drop, false);
}

function seed(packet: Ipv6Packet): Drop {
  return BORDER ? border.fromApplication(packet) : mpl.seed(packet);
}

export function timeout(): void {
  readClock();
  if (isLive()) settle(false);
}

export function stop(release: u32): void {
  if (phase !== Phase.Running) return;
  phase = Phase.Stopping;
  readClock();
  if (AUTOCONF) autoconf.stop(release !== 0);
  dhcp.stop(release !== 0);
  settle(true);
}

function isLive(): bool {
  return phase === Phase.Running || phase === Phase.Stopping;
}

/** Reads the clock, and returns the link if the core is running and has one of that number. */
function enter(index: u32): Link | null {
  readClock();
  return isLive() && index < MAX_LINKS && linkAt(index).role !== <u32>Role.Unused ? linkAt(index) : null;
}

/** A refused packet runs no tick, so a flood of them costs little. */
function finishPacket(index: u32, drop: Drop, controlChanged: bool): void {
  if (drop) event(EventKind.Drop, index, drop, 0, 0);
  else settle(controlChanged);
}

/** Does all that is due, saves if asked to, and gives the host the next deadline. */
function settle(controlChanged: bool): void {
  if (controlChanged || controlDeadline <= now) {
    for (beginPasses(); nextPass(); ) {
      tickEntries();
      if (AUTOCONF) autoconf.tick();
      dhcp.tick();
      if (BORDER) border.tick();
    }
    controlDeadline = nextDeadline();
  }
  if (phase === Phase.Stopping && dhcp.hasStopped()) {
    phase = Phase.Stopped;
    requestSave();
  }
  // Before MPL sends anything, so that a sequence number is never used before it is reserved.
  saveIfWanted();
  if (phase === Phase.Stopped) {
    setTimer(NEVER);
    linkAt(0).emit(EventKind.Stopped, 0, 0, 0);
    return;
  }
  for (beginPasses(); nextPass(); ) mpl.tick();
  saveIfWanted();
  setTimer(min(controlDeadline, nextDeadline()));
}

function saveIfWanted(): void {
  if (!isSaveWanted) return;
  beginSave();
  dhcp.save();
  mpl.save();
  if (AUTOCONF) autoconf.save();
  finishSave();
}
