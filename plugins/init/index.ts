import { appendFileSync, lstatSync, mkdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import {
  type App,
  definePlugin,
  displayPath,
  fileError,
  printable,
  SourceFile,
  UsageError,
} from "hail/plugin";
import { type Answers, IGNORED, starterFiles } from "./starter.ts";

const QUESTIONS: [key: keyof Answers, message: string, initial: string][] = [
  ["baseUrl", "Base URL of your API", "http://localhost:8080"],
  ["collection", "Name of the first collection", "api"],
];

async function ask(app: App): Promise<Answers> {
  const answers: Answers = { baseUrl: "", collection: "", auth: "none" };
  const prompt = app.flags.has("yes") ? undefined : app.prompt;
  if (!prompt && !app.flags.has("yes")) {
    throw new UsageError("hail init has questions, and there is no terminal to ask on", {
      hint: "pass -y to take the defaults",
    });
  }
  for (const [key, message, initial] of QUESTIONS)
    answers[key] = (await prompt?.({ kind: "text", message, initial }))?.trim() || initial;
  const choices = ["none", "bearer", "basic"];
  answers.auth =
    (await prompt?.({ kind: "select", message: "How does it authenticate?", choices })) ?? "none";
  answers.collection = answers.collection.replace(/\.toml$/i, "").replace(/[^\p{L}\p{N}_-]+/gu, "-");
  if (answers.collection.toLowerCase() === "hail") answers.collection = "api";
  return answers;
}

/** Adds the lines that are missing, in the file's own encoding and line ends. */
function ignore(path: string): boolean {
  const stats = lstatSync(path, { throwIfNoEntry: false });
  if (stats && !stats.isFile()) return false;
  const source = stats ? SourceFile.read(path) : new SourceFile(path, "");
  const present = source.text.split(/\r?\n/).map((line) => line.trim());
  const lines = IGNORED.filter((line) => !present.includes(line));
  const end = source.text.includes("\r\n") ? "\r\n" : "\n";
  const added = (/[^\n]$/.test(source.text) ? end : "") + lines.map((line) => line + end).join("");
  if (lines.length > 0) appendFileSync(path, new SourceFile(path, "", source.encoding).encode(added));
  return lines.length > 0;
}

async function init([where = "."]: string[], app: App): Promise<void> {
  const folder = resolve(where);
  const answers = await ask(app);
  const say = (verb: string, name: string): void =>
    app.write(`${verb.padEnd(8)} ${printable(displayPath(join(folder, name)))}\n`);
  try {
    mkdirSync(folder, { recursive: true });
    for (const [name, text] of Object.entries(starterFiles(answers))) {
      const exists = lstatSync(join(folder, name), { throwIfNoEntry: false }) !== undefined;
      if (!exists)
        writeFileSync(join(folder, name), text, { flag: "wx", mode: name.endsWith(".env") ? 0o600 : 0o666 });
      say(exists ? "kept" : "created", name);
    }
    say(ignore(join(folder, ".gitignore")) ? "updated" : "kept", ".gitignore");
  } catch (error) {
    throw fileError("write in", folder, error);
  }
  const collection = printable(displayPath(join(folder, `${answers.collection}.toml`)));
  app.write(
    `\nSend the first request with:  hail run ${collection} Home\nOr browse with:               hail ${collection}\n`,
  );
}

export default definePlugin({
  name: "init",
  commands: {
    init: {
      summary: "Start a workspace, overwriting nothing",
      usage: "[DIR]",
      examples: ["hail init", "hail init requests -y"],
      run: init,
    },
  },
});
