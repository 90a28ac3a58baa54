import { type Command, Option } from "commander";
import { PROFILE_NAMES, PROFILES, type ProfileName, resolveFlagPolicy } from "../../config/autoconf-profiles.ts";
import { ALL_FLAGS, parseFlags } from "../../policy/flags.ts";
import type { NamedPolicies } from "../../policy/report.ts";

interface PolicyOptions {
  readonly profile?: ProfileName;
  readonly config?: string;
  readonly json?: boolean;
}

export function register(program: Command): void {
  program
    .command("policy")
    .description("show what each profile does with a router's M, O and A flags, or with a change of them")
    .argument("[flags]", "those that are set, such as MO; or M=1,O=0,A=1, none or no-router (default: every case)")
    .argument("[new-flags]", "what the router changes them to")
    .addOption(new Option("--profile <name>", "only this profile").choices(PROFILE_NAMES).conflicts("config"))
    .option("--config <file>", "only the policy of this configuration")
    .option("--json", "print one object a line")
    .action(async (first: string | undefined, second: string | undefined, options: PolicyOptions) => {
      const [from, to] = [first, second].map((text) => (text === undefined ? undefined : parseFlags(text)));
      const policies = await choosePolicies(options);
      const { reportChange, reportStarts } = await import("../../policy/report.ts");
      const json = options.json ?? false;
      const lines =
        from === undefined || to === undefined
          ? reportStarts(policies, from === undefined ? [null, ...ALL_FLAGS] : [from], json)
          : reportChange(policies, from, to, json);
      console.log(lines.join("\n"));
    });
}

async function choosePolicies({ profile, config }: PolicyOptions): Promise<NamedPolicies> {
  if (config === undefined) return (profile ? [profile] : PROFILE_NAMES).map((name) => [name, PROFILES[name]]);
  const { loadConfig } = await import("../../config/schema.ts");
  return [["configured", resolveFlagPolicy(loadConfig(config).autoconf)]];
}
