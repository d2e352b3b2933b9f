#!/usr/bin/env node
// The npm package's command. It runs hail's sources on the Bun that npm installed beside them.
import { spawn } from "node:child_process";
import { constants } from "node:os";
import { fileURLToPath } from "node:url";
import { findBun } from "./find-bun.mjs";

const own = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const FORWARDED = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"];

function fail(message) {
  console.error(`error: ${message}; install hail again, without --omit=optional`);
  process.exit(2);
}

const bun = findBun() ?? fail(`npm installed no Bun runtime for ${process.platform} on ${process.arch}`);
// The current folder may be anyone's repository, so Bun must take no settings from it, and fetch no packages.
const flags = [
  `--config=${own("bunfig.toml")}`,
  `--tsconfig-override=${own("tsconfig.json")}`,
  "--no-env-file",
  "--no-install",
];
// Bun drops one `--` after the script, which would otherwise be the user's.
const child = spawn(bun, [...flags, own("scripts/from-source.ts"), "--", ...process.argv.slice(2)], {
  stdio: "inherit",
  // For `hail plugin test`, whose tests run hail again. Windows cannot start a script by its path.
  env: process.platform === "win32" ? process.env : { ...process.env, HAIL_BINARY: own("scripts/hail.mjs") },
});

// On Windows `kill` ends a process outright, and the console has already told it about Ctrl+C.
for (const signal of FORWARDED) process.on(signal, () => process.platform === "win32" || child.kill(signal));
child.on("error", (error) => fail(`cannot start ${bun}: ${error.message}`));
child.on("exit", (code, signal) => process.exit(code ?? 128 + constants.signals[signal]));
