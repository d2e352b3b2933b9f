/** Runs a program and gives its output, or throws with what it said. */
export function execute(command: string[], cwd: string, env: Record<string, string> = {}): string {
  const { success, stdout, stderr } = Bun.spawnSync(command, { cwd, env: { ...process.env, ...env } });
  if (!success) throw new Error(`${command.join(" ")} failed:\n${stderr}`);
  return stdout.toString();
}
