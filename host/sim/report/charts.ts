import { max, sum } from "../statistics.ts";
import { type Html, html } from "./html.ts";

const WIDTH = 520;
const HEIGHT = 240;
const LEFT = 64;
const RIGHT = WIDTH - 24;
const TOP = 12;
const BOTTOM = HEIGHT - 44;
const MOST_TICKS = 7;

/** Each is a colour of the style sheet. */
export type Ink = "data" | "control" | "flooding";

export interface Series<Values> {
  ink: Ink;
  label: string;
  values: Values;
}

export interface Axis {
  label: string;
  /** The largest value to show. The axis begins at 0, and ends at a round number. */
  most: number;
  format?: (value: number) => string;
}

interface Chart {
  title: string;
  x: Axis;
  y: Axis;
}

export function lineChart(chart: Chart, series: Series<[x: number, y: number][]>[]): Html {
  const { x, y, axes } = plane(chart);
  const lines = series.map(
    ({ ink, values }) => html`<polyline class="${ink}" points="${values.map(([a, b]) => html`${x(a)},${y(b)} `)}"/>`,
  );
  return figure(chart.title, series, [axes, ...lines]);
}

/** Columns that are `step` wide, with the series stacked in each. */
export function columnChart(
  title: string,
  labels: [x: string, y: string],
  step: number,
  series: Series<number[]>[],
): Html {
  const heights = (column: number) => series.map(({ values }) => values[column] ?? 0);
  const totals = Array.from({ length: max(series.map(({ values }) => values.length)) }, (_, at) => sum(heights(at)));
  const { x, y, axes } = plane({
    title,
    x: { label: labels[0], most: totals.length * step },
    y: { label: labels[1], most: max(totals) },
  });
  const width = (x(step) - x(0)) * 0.85;
  const columns = series.flatMap(({ ink, values }, layer) =>
    values.map((value, column) => {
      const top = y(sum(heights(column).slice(0, layer + 1)));
      return html`<rect class="${ink}" x="${x(column * step)}" y="${top}" width="${width}" height="${y(0) - y(value)}"/>`;
    }),
  );
  return figure(title, series, [axes, ...columns]);
}

/** One lying bar for each name, with its series end to end. */
export function barChart(title: string, label: string, bars: Record<string, Series<number>[]>): Html {
  const total = (parts: Series<number>[]) => sum(parts.map(({ values }) => values));
  const axis = { label, most: max(Object.values(bars).map(total)) * 1.12 };
  const x = scale(axis, LEFT, RIGHT);
  const pitch = (BOTTOM - TOP) / Object.keys(bars).length;
  const drawn = Object.entries(bars).map(([name, parts], row) => {
    const middle = TOP + (row + 0.5) * pitch;
    const pieces = parts.map(
      ({ ink, values }, part) =>
        html`<rect class="${ink}" x="${x.at(total(parts.slice(0, part)))}" y="${middle - pitch / 4}"
          width="${x.at(values) - LEFT}" height="${pitch / 2}"/>`,
    );
    return html`${pieces}<text class="side" x="${LEFT - 8}" y="${middle}">${name}</text>
      <text class="total" x="${x.at(total(parts)) + 6}" y="${middle}">${total(parts).toFixed(2)}</text>`;
  });
  return figure(title, Object.values(bars).flat(), [bottomAxis(axis), ...drawn]);
}

function ticksFor(most: number): { step: number; steps: number } {
  const rough = (most || 1) / MOST_TICKS;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * ([1, 2, 5].find((factor) => factor * decade >= rough) ?? 10);
  return { step, steps: Math.ceil((most || 1) / step) };
}

/** The round number at which an axis for values up to `most` ends. */
export function axisEnd(most: number): number {
  const { step, steps } = ticksFor(most);
  return step * steps;
}

function scale({ most, format = (value) => value.toLocaleString("en-US") }: Axis, start: number, end: number) {
  const { step, steps } = ticksFor(most);
  const at = (value: number) => start + ((end - start) * value) / (steps * step);
  const ticks = Array.from({ length: steps + 1 }, (_, tick) => ({ place: at(tick * step), text: format(tick * step) }));
  return { at, ticks };
}

function bottomAxis(axis: Axis): Html {
  const ticks = scale(axis, LEFT, RIGHT).ticks.map(
    ({ place, text }) =>
      html`<line x1="${place}" x2="${place}" y1="${TOP}" y2="${BOTTOM}"/><text x="${place}" y="${BOTTOM + 13}">${text}</text>`,
  );
  return html`${ticks}<text x="${(LEFT + RIGHT) / 2}" y="${HEIGHT - 10}">${axis.label}</text>`;
}

function plane(chart: Chart) {
  const y = scale(chart.y, BOTTOM, TOP);
  const ticks = y.ticks.map(
    ({ place, text }) =>
      html`<line x1="${LEFT}" x2="${RIGHT}" y1="${place}" y2="${place}"/><text class="side" x="${LEFT - 8}" y="${place}">${text}</text>`,
  );
  const label = html`<text transform="translate(9 ${(TOP + BOTTOM) / 2}) rotate(-90)">${chart.y.label}</text>`;
  return { x: scale(chart.x, LEFT, RIGHT).at, y: y.at, axes: html`${bottomAxis(chart.x)}${ticks}${label}` };
}

function figure(title: string, series: Series<unknown>[], drawing: Html[]): Html {
  const keys = series.map(({ ink, label }) => html`<span class="key ${ink}">${label}</span>`);
  return html`<figure class="card">
    <figcaption><h2>${title}</h2>${keys}</figcaption>
    <svg class="chart" viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${title}">${drawing}</svg>
  </figure>`;
}
