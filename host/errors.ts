/** Wrong use or a wrong configuration. The command line prints the message and exits with 2. */
export class UsageError extends Error {
  override readonly name: string = "UsageError";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** "permission denied", without the code and the path that Node puts around it. */
export function causeOf(error: unknown): string {
  return messageOf(error).replace(/^E[A-Z]+: ([^,]*),.*/s, "$1");
}

export function fileErrorOf(path: string, error: unknown): string {
  return `${path}: ${causeOf(error)}`;
}
