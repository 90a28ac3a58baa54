export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #f4f6f9; --card: #fff; --text: #18212f; --quiet: #5a6678; --rule: #dde3ec;
  --data: #1d63d8; --reached: #a3c6fa; --control: #12a594; --flooding: #e08a1e; --missed: #d1293d;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #10151d; --card: #19212c; --text: #e6ebf2; --quiet: #9aa7b8; --rule: #2e3948;
    --data: #62a0ff; --reached: #2d5085; --missed: #ff6b7a;
  }
}
* { box-sizing: border-box; }
body {
  max-width: 1240px; margin: 0 auto; padding: 24px; display: grid; gap: 16px; grid-template-columns: minmax(0, 1fr);
  background: var(--page); color: var(--text); font: 15px/1.45 system-ui, sans-serif; overflow-wrap: anywhere;
}
h1 { margin: 0; font-size: 24px; }
h2 { margin: 0 auto 0 0; font-size: 15px; }
p, figure, dl, dd { margin: 0; }
p, dt, small, thead th { color: var(--quiet); }
.card { padding: 16px; border: 1px solid var(--rule); border-radius: 10px; background: var(--card); min-width: 0; }
.remark { padding-block: 10px; border-left: 4px solid var(--data); color: var(--text); }
.tiles, .pair, .stack { display: grid; gap: 16px; }
.tiles { grid-template-columns: repeat(auto-fit, minmax(170px, 1fr)); }
.tiles dd { font-size: 26px; font-weight: 650; }
.tiles small { display: block; font-size: 13px; font-weight: 400; }
.pair { grid-template-columns: repeat(auto-fit, minmax(min(420px, 100%), 1fr)); }
figcaption, form { display: flex; flex-wrap: wrap; align-items: center; gap: 6px 12px; }
.key { font-size: 13px; color: var(--quiet); white-space: nowrap; }
.key::before {
  content: ""; display: inline-block; width: 10px; height: 10px; margin-right: 5px; border-radius: 50%;
  background: var(--ink);
}
.reached { --ink: var(--reached); }
.data, .forwarded { --ink: var(--data); }
.control { --ink: var(--control); }
.flooding { --ink: var(--flooding); }
.missed { --ink: var(--missed); }
.seed { --ink: var(--text); }
.chart { display: block; width: 100%; margin-top: 8px; }
.chart line { stroke: var(--rule); }
.chart rect { fill: var(--ink); }
.chart polyline { fill: none; stroke: var(--ink); stroke-width: 2.5; stroke-linejoin: round; }
.chart text { fill: var(--quiet); font-size: 12px; text-anchor: middle; dominant-baseline: central; }
.chart .side { text-anchor: end; }
.chart .total { text-anchor: start; fill: var(--text); font-weight: 650; }
.spread { display: flex; flex-direction: column; gap: 10px; }
#map { flex: 1 1 0; min-height: 340px; width: 100%; }
#map path { fill: none; vector-effect: non-scaling-stroke; }
#links { stroke: var(--rule); }
#tree { stroke: var(--data); stroke-width: 1.5; opacity: 0.75; }
#nodes circle { fill: var(--ink, var(--card)); stroke: var(--quiet); vector-effect: non-scaling-stroke; }
#nodes .sending { stroke: var(--data); stroke-width: 14; stroke-opacity: 0.3; }
#names text { fill: var(--text); stroke: var(--card); stroke-width: 6; paint-order: stroke; font-size: 24px; text-anchor: middle; pointer-events: none; }
button, select { padding: 4px 8px; font: inherit; max-width: 100%; }
button { min-width: 70px; }
input { flex: 1 1 100%; margin: 0; accent-color: var(--data); }
output, table { font-variant-numeric: tabular-nums; }
output { font-size: 13px; color: var(--quiet); }
.scroll { max-height: 400px; overflow: auto; }
table { width: 100%; margin-top: 8px; border-collapse: collapse; font-size: 14px; overflow-wrap: normal; }
th, td { padding: 4px 6px; border-bottom: 1px solid var(--rule); text-align: right; font-weight: 400; }
th:first-child { text-align: left; }
thead th { position: sticky; top: 0; background: var(--card); }
pre { margin: 8px 0; padding: 12px; border-radius: 6px; background: var(--page); font-size: 13px; white-space: pre-wrap; }
`;
