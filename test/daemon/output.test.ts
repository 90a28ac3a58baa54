import { existsSync, lstatSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { VirtualClock } from "../../host/core/clock.ts";
import { buildIcmp } from "../../host/net/packet.ts";
import { DnsFile } from "../../host/run/dns-file.ts";
import { EventLog } from "../../host/run/log.ts";
import { formatPrometheus } from "../../host/run/prometheus.ts";
import { formatStatus } from "../../host/run/status-text.ts";
import { both, bound, hex, scene } from "../core/dhcp/script.ts";
import { scratchFile, scratchFolder } from "../support/cli.ts";

function logged(asJson) {
  const [lines, clock] = [[], new VirtualClock()];
  const output = { write: (line) => lines.push(line), writableLength: 0 };
  return { lines, clock, output, log: new EventLog(output, asJson, clock) };
}

test.each([false, true])("what the network says stays one line of plain text (JSON: %s)", (asJson) => {
  const { log, lines } = logged(asJson);
  const payload = Buffer.from("a\nb\u001b[2J\u009b\u202e$(id)");
  log.print({
    event: "deliver",
    source: "fe80::1",
    destination: "ff03::fc",
    destinationPort: 9,
    payload,
    packet: payload,
  });
  expect(lines).toEqual([expect.stringMatching(/^[ -~]*\$\(id\)[ -~]*\n$/)]);
  if (asJson) expect(JSON.parse(lines[0]).text).toBe(payload.toString());
});

test("saved state, which holds keys, is not printed", () => {
  const { log, lines } = logged(true);
  log.print({ event: "save", state: Uint8Array.of(1, 2, 3), date: 0 });
  expect(lines).toEqual(['{"event":"save","bytes":3}\n']);
});

test("a flood of drops prints ten lines a minute, and hides no other reason", () => {
  const { log, lines, clock } = logged(true);
  for (let count = 0; count < 100; count++) log.print({ event: "drop", reason: "foreign" });
  log.print({ event: "drop", reason: "truncated" });
  clock.advance("1min");
  log.print({ event: "drop", reason: "foreign" });
  expect(lines).toHaveLength(12);
});

test("lines that nothing reads are counted, not kept", () => {
  const { log, lines, output } = logged(false);
  output.writableLength = 1 << 24;
  for (const up of [true, false]) log.print({ event: "carrier", link: "eth0", up });
  output.writableLength = 0;
  log.print({ event: "stopped" });
  expect(lines).toEqual(["warning: 2 lines were left out because nothing read them\n", "stopped\n"]);
});

test("the log names an address when it comes, is deprecated and goes, but not when it is renewed", () => {
  const { log, lines } = logged(false);
  const { bench, server, clock } = scene();
  bench.gateway.on("address", (event) => event.origin === "dhcp" && log.print(event));
  server.grants();
  server.awaits("renew");
  server.replies(both());
  clock.advance("2h");
  expect(lines.map((line) => line.split(/, from|\n/)[0].replace("wan: address 2001:db8:1::10/128", ""))).toEqual([
    "",
    " (deprecated)",
    " (deprecated) removed",
  ]);
});

test("status reads as text and as Prometheus metrics, infinity included", () => {
  const { bench } = bound(both(), {}, { links: ['wan"\\'] });
  const status = JSON.parse(JSON.stringify({ ...bench.status(), pid: 1, uptimeSeconds: 2, memoryBytes: 3 }));
  expect(formatStatus(status)).toContain("  DHCPv6      bound, renew in 16min38s, rebind in 26min38s\n");
  expect(formatStatus(status)).toContain("fe80::ff:fe00:101/64, from link-local, valid infinite");

  const metrics = formatPrometheus(status);
  expect(metrics).toContain('sixgate_link_up{link="wan\\"\\\\",role="uplink"} 1\n');
  expect(metrics).toContain('origin="link-local"} +Inf\n');
  expect(metrics).toContain("# TYPE sixgate_saves_total counter\n");
  const grammar = /^(# (HELP|TYPE) \w+ .+|\w+(\{(\w+="([^"\\]|\\.)*",?)+\})? (\d+|\+Inf))$/;
  expect(
    metrics
      .trimEnd()
      .split("\n")
      .filter((line) => !grammar.test(line)),
  ).toEqual([]);
});

test("the DNS file follows advertised servers and domains until they run out, through a symbolic link", () => {
  const folder = scratchFolder();
  const [real, link] = [scratchFile("real", "nameserver ::1\n"), join(folder, "link")];
  symlinkSync(real, link);
  const { bench, clock } = scene({ mode: "off" }, { config: { linux: { dns_file: link } } });
  new DnsFile(bench.gateway, folder, clock, expect.unreachable);
  // RFC 8106: the server fe80::53 for 200 s, and the domain "lan" for 100 s.
  const options = "19 03 0000 000000c8 fe800000000000000000000000000053  1f 02 0000 00000064 036c616e00000000";
  bench.links.wan.inject(
    buildIcmp({ source: "fe80::1", destination: "ff02::1" }, hex(`86 00 0000 40 00 0708 00000000 00000000 ${options}`)),
  );
  const after = (span) => {
    clock.advance(span);
    return readFileSync(link, "utf8").replace(/^#.*\n/, "");
  };

  expect(after("1s")).toBe("nameserver fe80::53%wan\nsearch lan\n");
  expect(after("100s")).toBe("nameserver fe80::53%wan\n");
  expect(after("100s")).toBe("nameserver ::1\n");
  expect(lstatSync(link).isSymbolicLink()).toBe(true);
  expect(existsSync(join(folder, "resolv.conf.original"))).toBe(false);
});
