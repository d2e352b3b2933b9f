import { join } from "node:path";
import { type Content, indentJson, printable, UsageError } from "hail/plugin";
import type { Services } from "../services.ts";

const IS_WINDOWS = process.platform === "win32";
/** What a shell exits with when it cannot find or run the command. */
const NOT_RUN = [126, 127];

/** How editors are told a line. Those not listed take `+LINE FILE`, as vi, nano and Emacs do. */
const LINE_ARGUMENTS: [editor: RegExp, (file: string, line: number) => string[]][] = [
  [/\b(code|code-insiders|codium|cursor|windsurf)\b/, (file, line) => ["--goto", `${file}:${line}`]],
  [/\b(subl|hx|helix|zed)\b/, (file, line) => [`${file}:${line}`]],
  [/\b(idea|webstorm|pycharm|goland|kate|mate)\b/, (file, line) => ["--line", String(line), file]],
  [/\bnotepad\b/i, (file) => [file]],
];

/** `command` is the user's own shell text. The arguments are never read by the shell. */
async function runOnTerminal(
  { terminal }: Services,
  command: string,
  args: string[],
  setting: string,
): Promise<void> {
  const words = (command.match(/"[^"]*"|\S+/g) ?? []).map((word) => word.replaceAll('"', ""));
  const line = IS_WINDOWS ? [...words, ...args] : ["/bin/sh", "-c", `${command} "$@"`, "sh", ...args];
  const code = await terminal.lend(
    () => Bun.spawn(line, { stdio: ["inherit", "inherit", "inherit"] }).exited,
  );
  if (NOT_RUN.includes(code))
    throw new UsageError(`cannot run ${command}`, { hint: `set ${setting} to a program that is installed` });
}

export async function openInEditor(services: Services, file: string, line: number): Promise<void> {
  const command = (await services.app.editor(services.questions.prompt())) ?? (IS_WINDOWS ? "notepad" : "vi");
  const name = command.replace(/\S*[/\\]/g, "");
  const args = LINE_ARGUMENTS.find(([editor]) => editor.test(name))?.[1](file, line) ?? [`+${line}`, file];
  await runOnTerminal(services, command, args, "$EDITOR");
}

/** A body as text to read elsewhere. */
export function readableText(content: Content): string {
  if (content.isBinary) throw new UsageError("the body is binary", { hint: "save it to a file instead" });
  return /^\s*[[{]/.test(content.text()) && content.isJson ? indentJson(content.text()) : content.text();
}

export async function openInPager(services: Services, content: Content): Promise<void> {
  const [fs, os] = [process.getBuiltinModule("node:fs"), process.getBuiltinModule("node:os")];
  const text = printable(readableText(content));
  const folder = fs.mkdtempSync(join(os.tmpdir(), "hail-"));
  try {
    const file = join(folder, content.mediaType.includes("json") ? "response.json" : "response.txt");
    fs.writeFileSync(file, text);
    await runOnTerminal(services, process.env.PAGER || (IS_WINDOWS ? "more.com" : "less"), [file], "$PAGER");
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}
