// Makes docs/tui.svg from the real screen of dist/hail: `npm run build && bun scripts/screenshot.ts`.
import { join } from "node:path";
import { project, ROOT } from "../tests/support/hail.ts";
import { terminal } from "../tests/support/terminal.ts";
import { screenToSvg } from "./screen-svg.ts";

using hail = terminal(project(), ["demo"], { cols: 112, rows: 32 });
await hail.see("List Users");
hail.type("R");
await hail.see(/[^·] \d+ passed ─/);
hail.type("jj\r");
await hail.see('"users"');
await Bun.write(join(ROOT, "docs", "tui.svg"), screenToSvg(hail.xterm));
hail.type("q");
await hail.exited();
