import { type Outcome, sortedLatencies } from "../outcome.ts";
import type { RunRecord } from "../record.ts";
import type { Simulation } from "../simulate.ts";
import { max, percentile } from "../statistics.ts";
import { barChart, columnChart, lineChart } from "./charts.ts";
import type { Html } from "./html.ts";

const CURVE_POINTS = 200;
const COLUMNS = 60;
/** A few late repairs would squeeze the rest of the curve against the axis. */
const SHARE_PLOTTED = 0.999;

export function latencyPlot({ mpl, flooding, result }: Simulation): Html {
  const [ours, theirs] = [sortedLatencies(mpl), sortedLatencies(flooding)];
  const endMs = max([ours, theirs].map((latencies) => percentile(latencies, SHARE_PLOTTED) ?? 1));
  const curve = (latencies: Float32Array) => {
    let arrived = 0;
    return Array.from({ length: CURVE_POINTS + 1 }, (_, point): [number, number] => {
      const timeMs = (endMs * point) / CURVE_POINTS;
      while ((latencies[arrived] ?? Number.POSITIVE_INFINITY) <= timeMs) arrived++;
      return [timeMs, (100 * arrived) / result.expectedDeliveries];
    });
  };
  return lineChart(
    {
      title: "Latency",
      x: { label: "milliseconds after sending", most: endMs },
      y: { label: "delivered", most: 100, format: (share) => `${share}%` },
    },
    [
      { ink: "flooding", label: "flooding", values: curve(theirs) },
      { ink: "data", label: "MPL", values: curve(ours) },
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
