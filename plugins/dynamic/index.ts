import { type Context, definePlugin, UsageError } from "hail/plugin";

type Generator = (
  args: string[],
  context: Context,
  name: string,
) => string | undefined | Promise<string | undefined>;

const uuid: Generator = () => crypto.randomUUID();
const time: Generator = async (args, _, name) => (await import("./dates.ts")).formatTime(name, args);

/** From `min` up to but not including `max`, as in REST Client. */
const randomInt: Generator = (args, _, name) => {
  const [min = 0, max = 1000] = args.map(Number);
  if (
    (args.length === 0 || args.length === 2) &&
    Number.isSafeInteger(min) &&
    Number.isSafeInteger(max) &&
    min < max
  ) {
    return String(min + Math.floor(Math.random() * (max - min)));
  }
  throw new UsageError(`${name} needs two whole numbers, the smaller first`, {
    hint: "write {{$randomInt 1 100}}",
  });
};

/** `%name` is the variable that holds the key's name. */
async function keyOf([key]: string[], context: Context, name: string): Promise<string> {
  if (key) return key.startsWith("%") ? ((await context.variables.get(key.slice(1))) ?? key.slice(1)) : key;
  throw new UsageError(`${name} needs a name`, { hint: `write {{${name} API_TOKEN}}` });
}

const GENERATORS: Record<string, Generator> = {
  $uuid: uuid,
  $guid: uuid,
  "$random.uuid": uuid,
  $randomInt: randomInt,
  "$random.integer": randomInt,
  $isoTimestamp: () => new Date().toISOString(),
  $timestamp: time,
  $datetime: time,
  $localDatetime: time,
  $processEnv: async (...call) => process.env[await keyOf(...call)],
  $dotenv: async (...call) => (await import("./dotenv.ts")).readDotenv(await keyOf(...call), call[1]),
};

export default definePlugin({
  name: "dynamic",
  variableSource(written, context) {
    const [, name = "", rest = ""] = /^(\$[\w.]+)(.*)$/s.exec(written) ?? [];
    if (name.startsWith("$env.")) return process.env[name.slice(5)];
    const args = rest.match(/"[^"]*"|'[^']*'|[^\s(),]+/g) ?? [];
    return Object.hasOwn(GENERATORS, name) ? GENERATORS[name]?.(args, context, name) : undefined;
  },
});
