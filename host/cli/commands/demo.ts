import type { Command } from "commander";
import { runDemo } from "../../demo/story.ts";

export function register(program: Command): void {
  program
    .command("demo")
    .description("run a server, a gateway and a mesh on loopback, and show what happens")
    .action(() => runDemo(console.log));
}
