/** Wrong use or a wrong configuration. The command line prints the message and exits with 2. */
export class UsageError extends Error {
  override readonly name: string = "UsageError";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** `path: cause`, without the code and the call that Node puts around the cause. */
export function fileErrorOf(path: string, error: unknown): string {
  return `${path}: ${messageOf(error).replace(/^E[A-Z]+: ([^,]*),.*/s, "$1")}`;
}
