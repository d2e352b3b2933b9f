// Reads secrets from the `pass` password manager: {{pass.work/api}} is the first line of `pass show work/api`.
// Any workspace that you run can ask for any entry, so load it only where you want that.
import { definePlugin, UsageError } from "hail/plugin";

const PREFIX = "pass.";

export default definePlugin({
  name: "password-store",
  apiVersion: 1,
  async variableSource(name, context) {
    if (!name.startsWith(PREFIX)) return undefined;
    // Looking at a request must not unlock anything.
    if (context.preview) return `{{${name}}}`;
    if (!Bun.which("pass")) throw new UsageError(`{{${name}}} needs the pass command, which is not on PATH`);

    // No shell is involved, and `--` keeps the name from being read as a flag.
    const child = Bun.spawn(["pass", "show", "--", name.slice(PREFIX.length)], {
      stderr: "pipe",
      signal: context.signal,
    });
    const [output, problem, code] = await Promise.all([
      child.stdout.text(),
      child.stderr.text(),
      child.exited,
    ]);
    if (code !== 0) throw new UsageError(`pass could not give {{${name}}}`, { hint: problem.trim() });
    const [secret = ""] = output.split(/\r?\n/);
    context.secret(secret);
    return secret;
  },
});
