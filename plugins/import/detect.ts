import { basename, extname } from "node:path";
import { type App, displayPath, HailError, type SourceFile, UsageError } from "hail/plugin";
import type { Imported, Warn } from "./imported.ts";
import { isUrl, readData, STANDARD_INPUT, tableOf } from "./source.ts";

const CURL = /(^|[|;&]\s*)[^\S\r\n]*([$%>] +)?((sudo|time|\w+=\S*) +)*(\S*[/\\])?curl(\.exe)?\s/im;
/** What text with no telling extension looks like in each of hail's formats. */
const SIGNS: [format: string, sign: RegExp][] = [
  ["toml", /^\s*(\[\[\s*requests\s*\]\]|url\s*=)/m],
  ["json", /^\s*[[{]/],
  ["http", /^([A-Z]+ +(\w+:\/\/|\{\{|\/|[\w.-]+[:/])|https?:\/\/)/m],
  ["yaml", /^[\s-]*(requests|url):/m],
];
const KNOWN =
  "hail imports curl commands, OpenAPI and Swagger, Postman 2.0 and 2.1, HAR, and its own formats";

/** Tells the format by the content, and reads the source. */
export async function readAny(source: SourceFile, app: App, warn: Warn): Promise<Imported> {
  const { text } = source;
  const where = displayPath(source.path);
  const file = isUrl(source.path) ? new URL(source.path).pathname : source.path;
  if (text.trim() === "") throw new UsageError(`${where} is empty`);
  if (/^\s*<(!doctype|html)/i.test(text))
    throw new UsageError(`${where} is a web page`, { hint: "import the JSON or YAML file that it shows" });

  const isData =
    /^\s*(\{\s*["}]|\/[/*][\s\S]*"(openapi|swagger|info|log)"\s*:)/.test(text) ||
    /^[ {]*["']?(openapi|swagger)["']?\s*:\s*["']?\d/m.test(text);
  const data = isData ? tableOf(await readData(source, app, warn)) : {};
  const isHar = Array.isArray(tableOf(data.log).entries);
  if (app.flags.has("grep") && !isHar)
    throw new UsageError(`--grep chooses the entries of a HAR file, and ${where} is not one`);
  if (isHar)
    return (await import("./har/read.ts")).readHar(tableOf(data.log), pattern(app.flags.get("grep")), warn);
  if (data.openapi || data.swagger)
    return (await import("./openapi/read.ts")).readOpenApi(data, source, app, warn);
  // Postman's API wraps what its app exports bare.
  const postman = tableOf(data.collection ?? data.environment ?? data);
  if (Array.isArray(postman.item)) return (await import("./postman/read.ts")).readPostman(postman, warn);
  if (Array.isArray(postman.values)) return (await import("./postman/read.ts")).readEnvironment(postman);
  if (Array.isArray(data.order) || data.swaggerVersion) {
    const hint = data.swaggerVersion ? "convert it to Swagger 2.0" : "export it again as Collection v2.1";
    throw new UsageError(`${where} is ${data.swaggerVersion ? "Swagger 1" : "a Postman 1.0 collection"}`, {
      hint,
    });
  }

  const name =
    (await formatByExtension(file, app)) ??
    (!isData && CURL.test(text) ? "curl" : SIGNS.find(([, sign]) => sign.test(text))?.[0]);
  if (name === "curl") return (await import("./curl/read.ts")).readCurl(source, warn);
  const format = name && (await app.plugins.get("formats", name));
  try {
    if (!format) throw new UsageError("its format is not known");
    const title = source.path === STANDARD_INPUT ? "requests" : basename(file, extname(file));
    return (await import("./collection.ts")).readCollection(source, format, title, warn);
  } catch (error) {
    if (!(error instanceof HailError) || error.position) throw error;
    throw new UsageError(`cannot import ${where}: ${error.message}`, { hint: KNOWN });
  }
}

async function formatByExtension(file: string, app: App): Promise<string | undefined> {
  for (const name of extname(file) ? await app.plugins.names("formats") : []) {
    if ((await app.plugins.get("formats", name))?.extensions.includes(extname(file).toLowerCase()))
      return name;
  }
  return undefined;
}

function pattern(grep: string | undefined): RegExp | undefined {
  try {
    return grep === undefined ? undefined : new RegExp(grep, "i");
  } catch {
    throw new UsageError(`--grep "${grep}" is not a regular expression`, {
      hint: "put \\ before ( ) [ ] + * and ?",
    });
  }
}
