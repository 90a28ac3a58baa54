import { expect } from "vitest";
import { startDhclient, startServer } from "./server-support.ts";
import { startGateway, until } from "./support/index.ts";
import { test } from "./support/test.ts";

const SECRET = Buffer.from("a secret for this test alone").toString("base64");
const NAME_SERVER = "2001:db8:1::53";
const dnsUpdate = (address, secret = SECRET) =>
  `[server.dns_update]\nserver = "${address}"\nkey_name = "gateway"\nsecret = "${secret}"\n`;
const sendName = (name) => `send fqdn.fqdn "${name}";\nsend fqdn.server-update on;\nalso request dhcp6.fqdn;\n`;

async function startKnot(namespace) {
  const zone = (name, records = "") =>
    `  - domain: ${name}\n    acl: update\n    file: ${namespace.file(`${name}.zone`, `@ 60 SOA ns. admin. 1 60 60 60 60\n@ 60 NS ns.\n${records}`)}\n`;
  const config = `
server:
  rundir: ${namespace.directory}
  listen: ::@53
database:
  storage: ${namespace.directory}
key:
  - id: gateway
    algorithm: hmac-sha256
    secret: ${SECRET}
acl:
  - id: update
    key: gateway
    action: update
log:
  - target: stdout
    any: info
zone:
${zone("example.net", "www.pole 60 AAAA 2001:db8::80\n")}${zone("8.b.d.0.1.0.0.2.ip6.arpa")}`;
  const knot = namespace.spawn(["knotd", "-c", namespace.file("knot.conf", config)]);
  const ask = (...question) =>
    namespace.attempt(["kdig", "@::1", "+short", "+retry=0", "+timeout=1", ...question]).stdout.trim();
  await knot.until("its zones", () => ask("example.net", "SOA") && ask("8.b.d.0.1.0.0.2.ip6.arpa", "SOA"));
  return ask;
}

test.concurrent("Knot answers for a LAN host's name and address, and stops when the host leaves", async ({ lab }) => {
  const [upstream, router, laptop, intruder] = ["upstream", "gateway", "laptop", "intruder"].map((name) =>
    lab.namespace(name),
  );
  lab.connect([upstream, "eth0"], [router, "wan0"]);
  lab.bridge([router, "lan0"], [laptop, "eth0"], [intruder, "eth0"]);
  upstream.addAddress("eth0", `${NAME_SERVER}/64`);
  upstream.sysctl("net.ipv6.conf.all.forwarding", 1);
  const ask = await startKnot(upstream);
  const options = `[server.options]\ndomain_suffix = "pole.example.net"\ndns_servers = ["${NAME_SERVER}"]`;
  await startServer(upstream, "eth0", options, ["--interface", "eth0", "--prefix", "2001:db8:1::/48"]);
  const config = `[server]\nlan = true\nvalid_lifetime = "16s"\n${dnsUpdate(NAME_SERVER)}`;
  const gateway = await startGateway(router, ["--uplink", "wan0", "--lan", "lan0"], { config });
  const { prefix } = await gateway.waitFor({ event: "lan-prefix" });

  const [host] = await Promise.all([
    startDhclient(laptop, "eth0", [], sendName("laptop")),
    startDhclient(intruder, "eth0", [], sendName("www")),
  ]);
  expect(host.address.startsWith(prefix.replace("/64", ""))).toBe(true);
  expect(host.lease).toContain(`dhcp6.name-servers ${NAME_SERVER};`);
  const records = () => [ask("laptop.pole.example.net", "AAAA"), ask("-x", host.address)];
  await gateway.waitFor({ event: "lan-name", action: "registered" });
  expect(records()).toEqual([host.address, "laptop.pole.example.net."]);
  await gateway.process.until("the refusal of a name in use", () =>
    gateway.events({ name: "www.pole.example.net" }).some(({ reason }) => reason?.includes("someone else")),
  );
  expect(ask("www.pole.example.net", "AAAA")).toBe("2001:db8::80");

  await host.process.stop("SIGKILL");
  await gateway.waitFor({ event: "lan-name", action: "removed" });
  expect([...records(), ask("laptop.pole.example.net", "DHCID")]).toEqual(["", "", ""]);
});

test.concurrent("a wrong TSIG secret is named, and the name follows once it is right, until the lease is released", async ({
  lab,
}) => {
  const [host, laptop] = [lab.namespace("server"), lab.namespace("laptop")];
  lab.connect([host, "eth0"], [laptop, "eth0"]);
  const ask = await startKnot(host);
  const start = (secret) =>
    startServer(host, "eth0", `server.options.domain_suffix = "example.net"\n${dnsUpdate("::1", secret)}`, [
      "--interface",
      "eth0",
      "--prefix",
      "2001:db8:1::/64",
    ]);
  const wrong = await start("d3Jvbmc=");
  const client = await startDhclient(laptop, "eth0", [], sendName("laptop"));
  expect((await wrong.waitFor({ action: "failed" })).reason).toBe(
    "::1 answered BADSIG; check server.dns_update.secret",
  );
  await wrong.process.stop();
  const server = await start(SECRET);
  await until("the name", () => ask("laptop.example.net", "AAAA") === client.address);
  await client.process.stop();
  client.run("-r");
  await server.waitFor({ action: "removed" });
  expect(ask("laptop.example.net", "AAAA")).toBe("");
});

test.concurrent("an update that is too long for a datagram reaches Knot over TCP", async ({ lab }) => {
  const [host, laptop] = [lab.namespace("server"), lab.namespace("laptop")];
  lab.connect([host, "eth0"], [laptop, "eth0"]);
  const ask = await startKnot(host);
  host.execute(["nft", "add table inet test; add chain inet test in { type filter hook input priority 0; }"]);
  host.execute(["nft", "add rule inet test in udp dport 53 udp length > 520 drop"]);
  const suffix = `${`${"a".repeat(60)}.`.repeat(3)}example.net`;
  const config = `server.options.domain_suffix = "${suffix}"\n${dnsUpdate("::1")}`;
  const server = await startServer(host, "eth0", config, ["--interface", "eth0", "--prefix", "2001:db8:1::/64"]);
  const { address } = await startDhclient(laptop, "eth0", [], sendName("laptop"));
  await server.waitFor({ action: "registered" });
  expect([ask(`laptop.${suffix}`, "AAAA"), ask("-x", address)]).toEqual([address, `laptop.${suffix}.`]);
});
