const REDRAW_MS = 200;
const CLEAR_LINE = "\r\x1b[K";

/** One line on a terminal's standard error that is redrawn as work goes on. Short work and pipes get none. */
export class ProgressLine {
  #drawnAt = performance.now();
  #isShown = false;

  show(text: string): void {
    if (!process.stderr.isTTY || performance.now() - this.#drawnAt < REDRAW_MS) return;
    this.#drawnAt = performance.now();
    this.#isShown = true;
    process.stderr.write(CLEAR_LINE + text.slice(0, (process.stderr.columns || 80) - 1));
  }

  clear(): void {
    if (this.#isShown) process.stderr.write(CLEAR_LINE);
  }
}
