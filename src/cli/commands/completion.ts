import { UsageError } from "../../api/errors.ts";
import { printable } from "../../api/printable.ts";
import type { CoreApp } from "../app.ts";
import { CORE_COMMANDS } from "../core-commands.ts";
import { flagsOf } from "../flags.ts";
import { allCommands } from "../help.ts";
import { peek } from "../parse-args.ts";

/** The last line of an answer, when the shell should offer file names too. */
const FILES = ":files";

// Each script passes the words so far to `hail completion words`, and treats the answer as data only.
const SCRIPTS: Record<string, string> = {
  bash: `_hail() {
  local line word=\${COMP_WORDS[COMP_CWORD]} quote=
  [[ $word == [\\"\\']* ]] && quote=\${word:0:1}
  COMPREPLY=()
  while IFS= read -r line; do
    if [[ $line == ${FILES} ]]; then
      compopt -o filenames 2>/dev/null
      while IFS= read -r line; do COMPREPLY+=("$line"); done < <(compgen -f -- "\${word#"$quote"}")
    elif [[ -z $quote ]]; then
      COMPREPLY+=("$(printf %q "$line")")
    elif [[ $line != *[\\"\\'\\$\\\`\\\\!]* ]]; then
      COMPREPLY+=("$line")
    fi
  done < <("\${COMP_WORDS[0]}" completion words -- "\${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null)
}
complete -F _hail hail
`,
  zsh: `#compdef hail
_hail() {
  local -a found
  found=(\${(f)"$(\${words[1]} completion words -- "\${(@)words[2,CURRENT]}" 2>/dev/null)"})
  if [[ \${found[-1]} == ${FILES} ]]; then
    found[-1]=()
    _files
  fi
  compadd -- "\${found[@]}"
}
if [[ \${funcstack[1]} == _hail ]]; then _hail "$@"; else compdef _hail hail; fi
`,
  fish: `function __hail_complete
  set -l words (commandline -opc)
  set -l current (commandline -ct)
  for line in (command $words[1] completion words -- $words[2..-1] "$current" 2>/dev/null)
    if test "$line" = ${FILES}
      __fish_complete_path "$current"
    else
      printf '%s\\n' $line
    end
  end
end
complete -c hail -f -a '(__hail_complete)'
`,
};

export async function completion([shell = "", ...words]: string[], app: CoreApp): Promise<number> {
  if (shell === "words") {
    const plain = words.map((word) => word.replace(/^["']|["']$/g, "").replace(/\\(.)/g, "$1"));
    const current = plain.pop() ?? "";
    const found = await candidates(plain, current, app).catch(() => []);
    const offered = found.filter(
      (word) =>
        word === FILES || (word.startsWith(current) && !/[\n\t]/.test(word) && printable(word) === word),
    );
    app.write(offered.map((word) => `${word}\n`).join(""));
    return 0;
  }
  if (!Object.hasOwn(SCRIPTS, shell))
    throw new UsageError("hail completion needs a shell", { hint: "choose bash, zsh or fish" });
  app.write(SCRIPTS[shell] ?? "");
  return 0;
}

async function candidates(before: string[], current: string, app: CoreApp): Promise<string[]> {
  const commands = await allCommands(app.plugins);
  const [word] = peek(before, flagsOf(CORE_COMMANDS.run)).args;
  const command = commands.get(word ?? "") ?? CORE_COMMANDS.run;
  const flags = flagsOf(command);
  const args = peek(before, flags).args.slice(commands.has(word ?? "") ? 1 : 0);
  const opened = async (): Promise<Pick<CoreApp, "list" | "profiles">> => (args[0] ? app.open(args[0]) : app);

  const flag = flags.find(
    ({ name, short, value }) => value && [`--${name}`, `-${short}`].includes(before.at(-1) ?? ""),
  );
  if (flag?.name === "profile" || (word === "profile" && !current.startsWith("-")))
    return (await opened()).profiles;
  if (flag?.name === "renderer") return app.services.host.renderers;
  if (flag) return flag.choices ? [...flag.choices] : /FILE|PATH/.test(flag.value ?? "") ? [FILES] : [];
  if (current.startsWith("-")) return flags.map(({ name }) => `--${name}`);
  if (word === undefined) return [...commands.keys(), FILES];

  const usage = command.usage ?? "";
  const subcommands = args.length === 0 ? (usage.match(/(?<![\w-])[a-z]{2,}\b/g) ?? []) : [];
  if (args.length > 0 && /FILE \[?NAME/.test(usage)) {
    return (await (await opened()).list()).flatMap(({ requests }) => requests.map((spec) => spec.name));
  }
  return [...subcommands, ...(/FILE|PATH|SOURCE|DIR/.test(usage) ? [FILES] : [])];
}
