import { describe, expect, test } from "bun:test";
import { dirname } from "node:path";
import { BINARY, project } from "../support/hail.ts";
import { available } from "../support/servers.ts";
import { terminal } from "../support/terminal.ts";

const SHELLS = {
  bash: { args: ["--norc", "--noprofile"], setup: "source <(hail completion bash)" },
  zsh: { args: ["-f"], setup: "autoload -U compinit; compinit -u -D; source <(hail completion zsh)" },
  fish: {
    args: ["--no-config"],
    setup: "set -g fish_autosuggestion_enabled 0; hail completion fish | source",
  },
};

for (const [shell, { args, setup }] of Object.entries(SHELLS)) {
  describe.skipIf(!available(shell))(shell, () => {
    test("completes commands, flags, files, request names and profiles", async () => {
      const work = project({
        "hail.toml": "[profiles.staging]",
        "orders.toml":
          '[[requests]]\nname = "List $(touch ran) All"\nurl = "http://h/listed"\n[[requests]]\nname = "Other"\nurl = "http://h"',
      });
      const env = { PATH: `${dirname(BINARY)}:${process.env.PATH}` };
      using screen = terminal(work, args, { command: Bun.which(shell), env, cols: 160 });
      screen.type(`${setup}; echo re""ady\r`);
      await screen.see(/^ready/m);
      for (const [keys, shown] of [
        ["hail ru", "hail run"],
        ["ord", "run orders.toml"],
        ["Li", "All"],
        ["--dry", "--dry-run"],
        ["-p st", "-p staging"],
      ]) {
        screen.type(`${keys}\t`);
        await screen.see(shown);
      }
      screen.type("\r");
      await screen.see("GET http://h/listed HTTP/1.1");
      expect(await Bun.file(work.path("ran")).exists()).toBe(false);
    });
  });
}
