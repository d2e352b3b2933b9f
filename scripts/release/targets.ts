export interface Target {
  /** As in the archive's name, and as `scripts/install.sh` works it out. */
  name: string;
  /** The npm package that holds Bun for it. */
  runtime: string;
  /** The value of `bun build --target`. */
  compileFor: string;
  isWindows: boolean;
}

const SYSTEMS = [
  { name: "linux", bun: "linux", libc: "" },
  { name: "linux", bun: "linux", libc: "-musl" },
  { name: "macos", bun: "darwin", libc: "" },
  { name: "windows", bun: "windows", libc: "" },
];

export const TARGETS: Target[] = SYSTEMS.flatMap(({ name, bun, libc }) =>
  ["x64", "arm64"].map((cpu) => ({
    name: `${name}-${cpu}${libc}`,
    runtime: `@oven/bun-${bun}-${cpu.replace("arm64", "aarch64")}${libc}`,
    compileFor: `bun-${bun}-${cpu}${libc}`,
    isWindows: bun === "windows",
  })),
);
