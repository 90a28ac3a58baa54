import type { MessageRecord, RunRecord } from "../record.ts";
import { max } from "../statistics.ts";
import { drawingPositions } from "../topology/drawing.ts";
import type { Topology } from "../topology/topology.ts";
import { timeSpan } from "../wording.ts";
import { type Html, html, jsonElement } from "./html.ts";
import type { PlayerData, Spread } from "./player.ts";

const SIZE = 1000;
const MARGIN = 60;
/** These keep the page small and legible. */
const MOST_MESSAGES = 20;
const MOST_LINKS_DRAWN = 20_000;
const MOST_NAMES_DRAWN = 40;

/** The map of one run, with the controls and the data that the player needs. */
export function spreadMap(mpl: RunRecord, flooding: RunRecord): Html {
  const { names, hops } = mpl.topology;
  const points = pagePoints(mpl.topology);
  const shown = messagesToShow(mpl.messages);
  const data: PlayerData = {
    points,
    messages: shown.map(([number, message]) => ({
      mpl: spreadOf(message),
      flooding: spreadOf(flooding.messages[number] ?? message),
    })),
  };
  const radius = Math.min(14, 110 / Math.sqrt(names.length));
  const links = hops.flatMap((heardBy, from) =>
    heardBy
      .filter(({ to }) => to > from || !hops[to]?.some((back) => back.to === from))
      .map(({ to }) => `M${points[from]}L${points[to]}`),
  );
  const circles = points.map(
    ([x, y], node) => html`<circle cx="${x}" cy="${y}" r="${radius}"><title>${names[node]}</title></circle>`,
  );
  const labels = points.map(([x, y], node) => html`<text x="${x}" y="${y - radius - 8}">${names[node]}</text>`);
  const options = shown.map(
    ([number, { from, sentAtMs }]) =>
      html`<option>Message ${number + 1}, from ${names[from]} at ${timeSpan(sentAtMs)}</option>`,
  );
  const extent = (axis: 0 | 1) => max(points.map((point) => point[axis])) + MARGIN;

  return html`<figure class="card spread">
    <figcaption>
      <h2>How a message spreads</h2>
      <span class="key seed">sender</span><span class="key reached">received</span>
      <span class="key forwarded">repeated it</span><span class="key missed">missed</span>
    </figcaption>
    <svg id="map" viewBox="0 0 ${extent(0)} ${extent(1)}" role="img" aria-label="Map of the mesh">
      <path id="links" d="${links.length > MOST_LINKS_DRAWN ? "" : links.join("")}"/><path id="tree"/>
      <g id="nodes">${circles}</g><g id="names">${names.length > MOST_NAMES_DRAWN ? [] : labels}</g>
    </svg>
    <form>
      <button type="button" name="play">Play</button>
      <select name="message" aria-label="Message">${options}</select>
      <select name="protocol" aria-label="Protocol"><option value="mpl">MPL</option><option value="flooding">Flooding</option></select>
      <input type="range" name="time" aria-label="Time" max="1000" value="1000">
      <output name="readout"></output>
    </form>
    ${jsonElement("spread", data)}
  </figure>`;
}

/** The first messages, and those that did worst: they are the ones that an operator looks for. */
function messagesToShow(messages: readonly MessageRecord[]): [number: number, message: MessageRecord][] {
  const ranked = messages.map((message, number) => ({
    number,
    misses: message.latencyMs.filter(Number.isNaN).length,
    lastMs: max([...message.latencyMs.filter(Number.isFinite)]),
  }));
  const rest = ranked.splice(MOST_MESSAGES / 2).sort((a, b) => b.misses - a.misses || b.lastMs - a.lastMs);
  const chosen = new Set([...ranked, ...rest].slice(0, MOST_MESSAGES).map(({ number }) => number));
  return [...messages.entries()].filter(([number]) => chosen.has(number));
}

function spreadOf({ from, latencyMs, via, transmissions }: MessageRecord): Spread {
  return {
    from,
    arrivals: Array.from(latencyMs, (atMs, node) =>
      Number.isNaN(atMs) ? null : [Math.round(atMs), via[node] ?? from],
    ),
    transmissions: transmissions.map(([atMs, node]) => [Math.round(atMs), node]),
  };
}

/** North is up. */
function pagePoints(topology: Topology): PlayerData["points"] {
  const positions = drawingPositions(topology);
  const west = Math.min(...positions.map(({ x }) => x));
  const north = Math.max(...positions.map(({ y }) => y));
  const span = max(positions.flatMap(({ x, y }) => [x - west, north - y])) || 1;
  const place = (offset: number) => Math.round(MARGIN + (offset / span) * SIZE);
  return positions.map(({ x, y }) => [place(x - west), place(north - y)]);
}
