import { createHash } from "node:crypto";
import type { Outcome } from "../outcome.ts";
import { parametersToml } from "../parameters.ts";
import type { Simulation, SimulationResult } from "../simulate.ts";
import { comparison, figure, percent, remarks, setting, timeSpan } from "../wording.ts";
import { Html, html } from "./html.ts";
import { spreadMap } from "./map.ts";
import { player } from "./player.ts";
import { activityPlot, airTimePlot, costPlot, latencyPlot } from "./plots.ts";
import { STYLE } from "./style.ts";

const HEADLINES: Record<string, (outcome: Outcome) => string> = {
  Delivered: (outcome) => percent(outcome.deliveryRatio),
  "Latency, 99th percentile": (outcome) => timeSpan(outcome.latencyMs?.p99),
  "Sent per node and message": (outcome) => figure(outcome.transmissionsPerNodeAndMessage, 2),
  "Duplicate deliveries": (outcome) => figure(outcome.duplicateDeliveries),
};

/** One page that needs no other file. The map, the load and the figures for each node show the first run. */
export function reportPage(simulation: Simulation): string {
  const { result, plan } = simulation;
  const [[mpl], [flooding]] = [simulation.mpl, simulation.flooding];
  if (!mpl || !flooding) throw new RangeError("a report needs at least one run");
  const script = `(${player})();`;
  const scriptHash = createHash("sha256").update(script).digest("base64");
  const changes = plan.changes.map(
    ({ atMs, parameters }) => html`<p>From ${timeSpan(atMs)} on:</p><pre>${parametersToml(parameters)}</pre>`,
  );
  const firstRunOnly =
    result.runs > 1 ? `. The map and the figures over time and for each node show seed ${result.seed}.` : "";

  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${scriptHash}'">
<title>sixgate: ${result.nodes} nodes, ${percent(result.deliveryRatio)} delivered</title>
<style>${new Html(STYLE)}</style>
</head>
<body>
<header><h1>sixgate mesh simulation</h1><p>${setting(result)}${firstRunOnly}</p></header>
${headlines(result)}
${remarks(result).map((remark) => html`<p class="card remark">${remark}</p>`)}
<div class="pair">${spreadMap(mpl, flooding)}<div class="stack">${latencyPlot(simulation)}${costPlot(simulation)}</div></div>
<div class="pair">${activityPlot(mpl)}${airTimePlot(mpl, flooding)}</div>
<div class="pair">
  <section class="card"><h2>Beside flooding</h2>${table(["Measure", "MPL", "Flooding"], comparison(result))}</section>
  <section class="card" id="parameters"><h2>Parameters</h2><pre>${parametersToml(plan.parameters)}</pre>${changes}
    <p>Radio: ${plan.radio.name} at ${figure(plan.radio.bitRate / 1000)} kbit/s, with a queue of ${plan.radio.queuePackets} packets.</p>
  </section>
</div>
<section class="card" id="per-node"><h2>Each node, busiest first</h2><div class="scroll" tabindex="0">${nodeTable(result)}</div></section>
<script>${new Html(script)}</script>
</body>
</html>
`.text;
}

function headlines(result: SimulationResult): Html {
  const tiles = Object.entries(HEADLINES).map(
    ([name, show]) =>
      html`<div class="card"><dt>${name}</dt><dd>${show(result)} <small>flooding: ${show(result.flooding)}</small></dd></div>`,
  );
  return html`<dl class="tiles">${tiles}</dl>`;
}

function nodeTable({ perNode }: SimulationResult): Html {
  const rows = perNode
    .toSorted((a, b) => b.airTimeMs - a.airTimeMs)
    .map((node) => [
      node.name,
      ...[node.deliveries, node.dataTransmissions, node.controlTransmissions, node.otherTransmissions].map((count) =>
        figure(count),
      ),
      timeSpan(node.airTimeMs),
      figure(node.wakeUps),
    ]);
  return table(["Node", "Received", "Data sent", "Control sent", "Other sent", "Air time", "Wake-ups"], rows);
}

function table(headings: string[], rows: string[][]): Html {
  const body = rows.map(
    ([name, ...cells]) => html`<tr><th>${name}</th>${cells.map((cell) => html`<td>${cell}</td>`)}</tr>`,
  );
  return html`<table><thead><tr>${headings.map((heading) => html`<th>${heading}</th>`)}</tr></thead><tbody>${body}</tbody></table>`;
}
