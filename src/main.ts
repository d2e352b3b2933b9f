import { main } from "./cli/main.ts";

// The build holds the JIT back, which pays only while the run is short.
setTimeout(() => Bun.unsafe.setJITPolicy(1), 40).unref();

// Idle connections and plugins' timers must not keep a finished command alive.
// With a top-level await here, the bundler would cut the start-up code into dozens of chunks.
main(process.argv.slice(2)).then(process.exit);
