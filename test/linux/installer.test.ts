import { expect, test } from "vitest";
import { Installer } from "../../host/linux/installer.ts";

const route = (nextHop, validUntil = 100_000) => ({
  type: "route",
  device: 2,
  address: "::",
  length: 0,
  nextHop,
  metric: 512,
  table: 254,
  validUntil,
});

function setUp(refuses = () => false) {
  const calls = [];
  const kernel = {
    add(object) {
      if (refuses()) throw new Error("no room");
      calls.push(`add ${object.nextHop}`);
    },
    remove: (object) => calls.push(`remove ${object.nextHop}`),
  };
  const installer = new Installer(kernel, (message) => calls.push(message));
  return (objects, again) => {
    installer.apply(objects, 0, again);
    return calls.splice(0);
  };
}

test("a new route is in place before the old one goes", () => {
  const apply = setUp();
  apply([route("fe80::1")]);
  expect(apply([route("fe80::2")])).toEqual(["add fe80::2", "remove fe80::1"]);
});

test("the kernel hears only of lifetimes that moved, unless it may have forgotten", () => {
  const apply = setUp();
  apply([route("fe80::1")]);
  expect(apply([route("fe80::1", 99_100)])).toEqual([]);
  expect(apply([route("fe80::1", 200_000)])).toEqual(["add fe80::1"]);
  expect(apply([route("fe80::1", 200_000)], true)).toEqual(["add fe80::1"]);
});

test("a permanent route that gets a lifetime is made anew", () => {
  const apply = setUp();
  apply([route("fe80::1", Infinity)]);
  expect(apply([route("fe80::1")])).toEqual(["remove fe80::1", "add fe80::1"]);
});

test("what the kernel refuses is reported once, and tried again", () => {
  let isFull = true;
  const apply = setUp(() => isFull);
  expect(apply([route("fe80::1")])).toEqual(["the kernel refused the route to ::/0 via fe80::1: no room"]);
  expect(apply([route("fe80::1")])).toEqual([]);
  isFull = false;
  expect(apply([route("fe80::1")])).toEqual(["add fe80::1"]);
});

test("an address that two sources gave stays when one of them takes it back", () => {
  const held = new Set();
  const installer = new Installer({
    add: ({ address }) => held.add(address),
    remove: ({ address }) => held.delete(address),
  });
  const address = (length) => ({
    type: "address",
    device: 2,
    address: "2001:db8::1",
    length,
    validUntil: 9,
    preferredUntil: 9,
  });
  installer.apply([address(64), address(128)], 0);
  installer.apply([address(64)], 0);
  expect([...held]).toEqual(["2001:db8::1"]);
});
