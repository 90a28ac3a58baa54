import { type Outcome, sortedLatencies } from "../outcome.ts";
import type { RunRecord } from "../record.ts";
import type { Simulation } from "../simulate.ts";
import { max } from "../statistics.ts";
import { figure } from "../wording.ts";
import { axisEnd, barChart, columnChart, lineChart } from "./charts.ts";
import type { Html } from "./html.ts";

const CURVE_POINTS = 200;
const COLUMNS = 60;
/** When the worst latency is this many medians, late repairs would squeeze a linear plot against its axis. */
const LOGARITHMIC_FROM = 10;

export function latencyPlot({ mpl, flooding, result }: Simulation): Html {
  const worstMs = max([result, result.flooding].map(({ latencyMs }) => latencyMs?.max ?? 1));
  const isLogarithmic = worstMs > LOGARITHMIC_FROM * (result.latencyMs?.p50 ?? worstMs);
  const msAt = (x: number) => (isLogarithmic ? 10 ** x : x);
  const most = axisEnd(isLogarithmic ? Math.log10(worstMs) : worstMs);
  const curve = (runs: readonly RunRecord[]) => {
    const latencies = sortedLatencies(runs);
    let arrived = 0;
    return Array.from({ length: CURVE_POINTS + 1 }, (_, point): [number, number] => {
      const x = (most * point) / CURVE_POINTS;
      while ((latencies[arrived] ?? Number.POSITIVE_INFINITY) <= msAt(x)) arrived++;
      return [x, (100 * arrived) / result.expectedDeliveries];
    });
  };
  const label = `milliseconds after sending${isLogarithmic ? ", logarithmic" : ""}`;
  return lineChart(
    {
      title: "Latency",
      x: { label, most, format: (x) => figure(msAt(x), most < 5 && !isLogarithmic ? 1 : 0) },
      y: { label: "delivered", most: 100, format: (share) => `${share}%` },
    },
    [
      { ink: "flooding", label: "flooding", values: curve(flooding) },
      { ink: "data", label: "MPL", values: curve(mpl) },
    ],
  );
}

export function costPlot({ result }: Simulation): Html {
  const each = (outcome: Outcome, count: "dataTransmissions" | "controlTransmissions") =>
    outcome[count] / (result.nodes * result.messages * result.runs);
  return barChart("Cost", "transmissions per node and message", {
    MPL: [
      { ink: "data", label: "data", values: each(result, "dataTransmissions") },
      { ink: "control", label: "control", values: each(result, "controlTransmissions") },
    ],
    Flooding: [{ ink: "flooding", label: "flooding", values: each(result.flooding, "dataTransmissions") }],
  });
}

export function activityPlot({ messages, controlTimesMs, lastActivityMs }: RunRecord): Html {
  const stepMs = (lastActivityMs + 1) / COLUMNS;
  const perSecond = (timesMs: number[]) => {
    const rates: number[] = Array(COLUMNS).fill(0);
    for (const column of timesMs.map((timeMs) => Math.floor(timeMs / stepMs)))
      rates[column] = (rates[column] ?? 0) + 1000 / stepMs;
    return rates;
  };
  const dataTimesMs = messages.flatMap(({ sentAtMs, transmissions }) =>
    transmissions.map(([afterMs]) => sentAtMs + afterMs),
  );
  return columnChart("Load on the mesh", ["seconds into the run", "transmissions a second"], stepMs / 1000, [
    { ink: "data", label: "data", values: perSecond(dataTimesMs) },
    { ink: "control", label: "control", values: perSecond(controlTimesMs) },
  ]);
}

export function airTimePlot(mpl: RunRecord, flooding: RunRecord): Html {
  const ranked = ({ nodes }: RunRecord) =>
    nodes
      .map(({ airTimeMs }) => airTimeMs)
      .sort((a, b) => b - a)
      .map((airTimeMs, rank): [number, number] => [rank + 1, airTimeMs]);
  const most = max([...mpl.nodes, ...flooding.nodes].map(({ airTimeMs }) => airTimeMs));
  return lineChart(
    {
      title: "Air time of each node",
      x: { label: "nodes, busiest first", most: mpl.nodes.length },
      y: { label: "milliseconds", most },
    },
    [
      { ink: "flooding", label: "flooding", values: ranked(flooding) },
      { ink: "data", label: "MPL", values: ranked(mpl) },
    ],
  );
}
