import { once } from "node:events";
import { createReadStream, existsSync } from "node:fs";
import type { Command } from "commander";
import { CaptureReader } from "../../decode/capture.ts";
import { describeGroup } from "../../decode/multicast.ts";
import { explainFrame } from "../../decode/packet.ts";
import { renderFields, renderPacket } from "../../decode/render.ts";
import { fileErrorOf, UsageError } from "../../errors.ts";
import { isMulticast, parseAddress } from "../../net/address.ts";
import { DEFAULT_DRAFT_CODES, type DraftCodes } from "../../wire/index.ts";

interface Options {
  readonly json?: boolean;
  readonly config?: string;
}

export function register(program: Command): void {
  program
    .command("decode")
    .description("explain the DHCPv6, neighbour discovery and MPL in a capture, or a multicast address")
    .argument("<file>", "a pcap or pcapng file, - for standard input, or a multicast address")
    .option("--json", "print one object a packet")
    .option("--config <file>", "take the draft option codes from this configuration")
    .action(async (file: string, options: Options) => {
      if (file === "-" || existsSync(file)) await decodeFile(file, options);
      else decodeAddress(file, options);
    });
}

function decodeAddress(text: string, { json }: Options): void {
  const address = parseAddress(text);
  if (address === undefined) throw new UsageError(`${text}: no such file`);
  if (!isMulticast(address)) throw new UsageError(`${text} is no file, and as an address it is not multicast`);
  const group = describeGroup(address);
  console.log(json ? JSON.stringify(group) : renderFields(group).join("\n"));
}

async function loadCodes(path: string | undefined): Promise<DraftCodes> {
  if (path === undefined) return DEFAULT_DRAFT_CODES;
  const [{ loadConfig }, { draftCodes }] = await Promise.all([
    import("../../config/schema.ts"),
    import("../../config/server.ts"),
  ]);
  return draftCodes(loadConfig(path).codes);
}

async function decodeFile(file: string, { json, config }: Options): Promise<void> {
  const codes = await loadCodes(config);
  const reader = new CaptureReader();
  let frames = 0;
  let since: number | undefined;
  let text = "";
  try {
    for await (const chunk of file === "-" ? process.stdin : createReadStream(file)) {
      for (const frame of reader.push(chunk)) {
        const explanation = explainFrame(frame, ++frames, codes);
        since ??= frame.time;
        text += `${json ? JSON.stringify(explanation) : renderPacket(explanation, since)}\n`;
      }
      const isReadOn = await write(text);
      text = "";
      if (!isReadOn) return;
    }
    reader.end();
  } catch (error) {
    await write(text);
    throw new Error(fileErrorOf(file, error));
  }
}

/** Waits for a slow reader. False if it has gone, as `head` does. */
async function write(text: string): Promise<boolean> {
  try {
    if (!process.stdout.write(text) && process.stdout.writable) await once(process.stdout, "drain");
    return process.stdout.writable;
  } catch {
    return false;
  }
}
