import { main } from "./cli/main.ts";

// Idle connections and plugins' timers must not keep a finished command alive.
process.exit(await main(process.argv.slice(2)));
