import { isAbsolute, join, resolve } from "node:path";

export interface Folders {
  config: string;
  state: string;
}

export function homeFolder(): string {
  const { HOME, USERPROFILE } = process.env;
  return (process.platform === "win32" ? USERPROFILE : HOME) || process.getBuiltinModule("node:os").homedir();
}

/** Where the user's config and state live: `HAIL_HOME`, else XDG, else the platform's habit. */
export function userFolders(): Folders {
  const { env, platform } = process;
  if (env.HAIL_HOME) return { config: resolve(env.HAIL_HOME), state: resolve(env.HAIL_HOME) };
  const home = homeFolder();
  const pick = (xdg: string | undefined, windows: string | undefined, unix: string): string => {
    if (xdg && isAbsolute(xdg)) return join(xdg, "hail");
    if (platform === "win32" && windows) return join(windows, "hail");
    return join(home, platform === "darwin" ? "Library/Application Support" : unix, "hail");
  };
  return {
    config: pick(env.XDG_CONFIG_HOME, env.APPDATA, ".config"),
    state: pick(env.XDG_STATE_HOME, env.LOCALAPPDATA, ".local/state"),
  };
}
