import { expect, test } from "vitest";
import { reconfigureKeyOption, signReconfigure } from "../../../host/wire/index.ts";
import {
  ADDRESS,
  addressesOf,
  both,
  bound,
  CLIENT,
  dnsOf,
  na,
  PREFIX,
  pd,
  prefixesOf,
  refusals,
  routesOf,
  SERVER,
  scene,
  stateOf,
  typesOf,
} from "./script.ts";

const LITE = { module: "lite" };
const KEY = new Uint8Array(16).fill(7);

test("the lite module leases, renews, follows Reconfigure, restarts and releases", () => {
  const { bench, server, clock } = scene({ rapid_commit: false }, LITE);
  const reply = {
    ...both(),
    dnsServers: ["2001:db8::53"],
    defaultRouters: [{ address: "fe80::1", lifetime: 9000 }],
    authentication: reconfigureKeyOption(KEY, 1n),
  };
  const answer = (type) => {
    server.awaits(type);
    server.replies(reply);
    clock.advance("2s");
    const held = [
      ...addressesOf(bench),
      ...prefixesOf(bench),
      ...dnsOf(bench),
      ...routesOf(bench).map(({ via }) => via),
    ];
    expect(held).toEqual(type === "release" ? [] : [ADDRESS, PREFIX, "2001:db8::53", "fe80::1"]);
  };
  server.awaits("solicit");
  server.advertises(both());
  answer("request");
  answer("renew");
  const order = {
    type: "reconfigure",
    transactionId: 0,
    serverId: SERVER,
    clientId: CLIENT,
    reconfigureType: "rebind",
  };
  server.sends(signReconfigure(order, KEY, 2n));
  answer("rebind");
  bench.restart();
  answer("rebind");
  void bench.gateway.stop({ release: true });
  answer("release");
});

test("the lite module runs stateless", () => {
  const { bench, server } = scene({ mode: "stateless" }, LITE);
  expect(new Set(typesOf(server.listens("1min")))).toEqual(new Set(["information-request"]));
  server.replies({ dnsServers: ["2001:db8::53"] });
  expect([stateOf(bench), ...dnsOf(bench)]).toEqual(["informed", "2001:db8::53"]);
});

test("the lite module skips the extensions, and relays nothing", () => {
  const routes = [{ preference: 1, tos: 0, metric: 1, prefix: "2001:db8:9::/48", nextHop: "fe80::1" }];
  const { bench, server } = bound(
    { ...na(), ...pd({ domainSuffix: "example.net" }), routes },
    {},
    { ...LITE, links: ["mesh"] },
  );
  expect([routesOf(bench), bench.named("suffix")]).toEqual([[], []]);
  const envelope = { source: "fe80::c", destination: "ff02::1:2", destinationPort: 547 };
  expect(refusals(bench, () => server.sends({ type: "solicit", transactionId: 1 }, envelope))).toEqual(["foreign"]);
});
