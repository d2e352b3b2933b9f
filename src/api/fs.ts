/** `import "node:fs"` evaluates every lazy export, streams included, which slows each start. */
export const fs: typeof import("node:fs") = require("node:fs");
