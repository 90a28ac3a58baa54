/** How one message spread. Times are in milliseconds after it was sent. */
export interface Spread {
  from: number;
  /** For each node: when it got the message and from which node, or null if it never did. */
  arrivals: ([atMs: number, via: number] | null)[];
  transmissions: [atMs: number, node: number][];
}

export interface PlayerData {
  points: [x: number, y: number][];
  messages: Record<string, Spread>[];
}

/**
 * Runs in the browser: its source is copied into the page. So it uses nothing from outside its own body, and holds no
 * named function, which a compiler may wrap in a helper.
 */
export function player(): void {
  const PLAY_STEPS = 200;
  const STEP_MS = 30;
  /** A transmission is too short to see, so its ring stays for this share of the slider. */
  const RING_SHARE = 0.03;

  const { points, messages }: PlayerData = JSON.parse(document.getElementById("spread")?.textContent ?? "");
  const form = document.forms[0] as HTMLFormElement;
  const message = form.elements.namedItem("message") as HTMLSelectElement;
  const protocol = form.elements.namedItem("protocol") as HTMLSelectElement;
  const slider = form.elements.namedItem("time") as HTMLInputElement;
  const play = form.elements.namedItem("play") as HTMLButtonElement;
  const readout = form.elements.namedItem("readout") as HTMLOutputElement;
  const circles = document.querySelectorAll<SVGCircleElement>("#nodes circle");
  let playing = false;

  form.addEventListener("input", () => {
    const spreads = messages[message.selectedIndex] ?? {};
    const spread = spreads[protocol.value];
    if (!spread) return;
    // Both protocols get one time axis, which ends with the last arrival under either.
    const arrivals = Object.values(spreads).flatMap((each) => each.arrivals);
    const endMs = Math.max(1, ...arrivals.map((arrival) => arrival?.[0] ?? 0));
    const nowMs = (endMs * slider.valueAsNumber) / Number(slider.max);
    const sent = spread.transmissions.filter(([atMs]) => atMs <= nowMs);
    const senders = new Set(sent.map(([, node]) => node));
    const ringed = new Set(sent.filter(([atMs]) => atMs > nowMs - endMs * RING_SHARE).map(([, node]) => node));
    const paths: string[] = [];
    circles.forEach((circle, node) => {
      const arrival = spread.arrivals[node];
      const reached = !!arrival && arrival[0] <= nowMs;
      if (reached) paths.push(`M${points[arrival[1]]}L${points[node]}`);
      circle.classList.toggle("seed", node === spread.from);
      circle.classList.toggle("reached", reached);
      circle.classList.toggle("forwarded", senders.has(node));
      circle.classList.toggle("sending", ringed.has(node));
      circle.classList.toggle("missed", !arrival && node !== spread.from && nowMs === endMs);
    });
    document.getElementById("tree")?.setAttribute("d", paths.join(""));
    const time = `${Math.round(nowMs).toLocaleString("en-US")} ms`;
    slider.setAttribute("aria-valuetext", time);
    readout.value = `${time}: ${paths.length} of ${points.length - 1} nodes reached, ${sent.length} of ${spread.transmissions.length} transmissions made`;
  });

  play.addEventListener("click", () => {
    playing = !playing;
    play.textContent = playing ? "Pause" : "Play";
    if (playing && slider.value === slider.max) slider.value = "0";
  });

  setInterval(() => {
    if (!playing) return;
    slider.valueAsNumber += Number(slider.max) / PLAY_STEPS;
    form.dispatchEvent(new Event("input"));
    if (slider.value === slider.max) play.click();
  }, STEP_MS);

  form.dispatchEvent(new Event("input"));
}
