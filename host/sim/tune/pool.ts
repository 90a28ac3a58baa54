import { type ChildProcess, fork } from "node:child_process";
import { extname } from "node:path";
import type { Scenario } from "../scenario.ts";
import type { Score, Trial } from "./trial.ts";
import type { Answer } from "./worker.ts";

const WORKER = new URL(`worker${extname(import.meta.url)}`, import.meta.url);

interface Job {
  trial: Trial;
  resolve(score: Score): void;
  reject(error: Error): void;
}

/** Runs trials in processes. Threads would share one address space, of which every node reserves gigabytes. */
export class TrialPool {
  readonly #waiting: Job[] = [];
  readonly #workers = new Map<ChildProcess, Job | undefined>();

  constructor(scenario: Scenario, size: number) {
    for (let count = 0; count < size; count++) {
      const worker = fork(WORKER);
      this.#workers.set(worker, undefined);
      worker.on("message", (answer: Answer) => {
        const job = this.#workers.get(worker);
        if ("score" in answer) job?.resolve(answer.score);
        else job?.reject(new Error(answer.error));
        this.#workers.set(worker, undefined);
        this.#dispatch();
      });
      worker.on("error", (error) => this.#fail(error));
      worker.on("exit", (code, signal) =>
        this.#fail(new Error(`a search process ended early (${signal ?? `exit code ${code}`})`)),
      );
      worker.send(scenario);
    }
  }

  run(trial: Trial): Promise<Score> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ trial, resolve, reject });
      this.#dispatch();
    });
  }

  close(): void {
    for (const worker of this.#workers.keys()) worker.kill();
  }

  #dispatch(): void {
    for (const [worker, busyWith] of this.#workers) {
      const job = busyWith ? undefined : this.#waiting.shift();
      if (!job) continue;
      this.#workers.set(worker, job);
      worker.send(job.trial);
    }
  }

  #fail(error: Error): void {
    for (const job of [...this.#workers.values(), ...this.#waiting.splice(0)]) job?.reject(error);
  }
}
