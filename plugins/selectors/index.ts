import { type Content, definePlugin, isTable, type QueryLanguage, UsageError } from "hail/plugin";
import { regex } from "./regex.ts";

/** A language whose whole expression is one name. */
function byName(example: string, find: (input: Content, name: string) => unknown): QueryLanguage {
  return {
    compile({ text }) {
      const name = text.trim();
      if (name) return { run: (input) => find(input, name) ?? null };
      throw new UsageError(`"${example.split(":")[0]}:" needs a name`, { hint: `for example ${example}` });
    },
  };
}

/** As in a cookie jar, the last one set wins, and the value is kept as it was sent, quotes included. */
function findCookie({ origin }: Content, name: string): string | undefined {
  const lists = [...(origin.hops ?? []), ...(origin.headers ? [origin.headers] : [])];
  const headers = lists.flatMap((list) => list.getAll("set-cookie"));
  const pairs = headers.map((header) => /^([^=;]*)=([^;]*)/.exec(header));
  return pairs.findLast((pair) => pair?.[1]?.trim() === name)?.[2]?.trim();
}

function findKey(input: Content, name: string): unknown {
  const data = input.json();
  if (Array.isArray(data)) return /^-?\d+$/.test(name) ? data.at(Number(name)) : undefined;
  return isTable(data) && Object.hasOwn(data, name) ? data[name] : undefined;
}

export default definePlugin({
  name: "selectors",
  queries: {
    header: byName("header:Location", ({ origin }, name) => origin.headers?.get(name)),
    cookie: byName("cookie:sid", findCookie),
    key: byName("key:first-name", findKey),
    regex,
  },
});
