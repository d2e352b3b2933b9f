import {
  Content,
  type Context,
  isTable,
  type Json,
  type KeyPath,
  stringifyJson,
  UsageError,
} from "hail/plugin";
import { compileAt, describeBody, type Rule, shorten } from "./rule.ts";

/** The rules of restcli's `expected…` keys. */
export async function expectedRules(context: Context): Promise<Rule[]> {
  const { expectedStatusCodes, expectedBodyExact, expectedBodyContains, expectedBodyPattern } = context.spec;
  const rules: Rule[] = [];
  const onText = (expression: string, at: KeyPath, test: Test): void =>
    void rules.push({
      expression,
      at,
      needsBody: true,
      judge: async ({ body }) => ((await test(body.text())) ? undefined : describeBody(body)),
    });

  if (expectedStatusCodes?.length) rules.push(await statusRule(context, expectedStatusCodes));
  if (expectedBodyExact !== undefined) {
    const wanted = await context.fill(expectedBodyExact);
    onText(`body is ${JSON.stringify(wanted)}`, ["expectedBodyExact"], (text) => text === wanted);
  }
  for (const [index, written] of (expectedBodyContains ?? []).entries()) {
    const wanted = await context.fill(written);
    const at = ["expectedBodyContains", index];
    onText(`body contains ${JSON.stringify(wanted)}`, at, (text) => text.includes(wanted));
  }
  if (expectedBodyPattern) {
    const at = ["expectedBodyPattern"];
    onText(`body matches /${expectedBodyPattern}/`, at, await patternTest(context, expectedBodyPattern, at));
  }
  for (const [name, written] of Object.entries(context.spec.expectedBodyFields ?? {}))
    rules.push(await fieldRule(context, name, written));
  return rules;
}

type Test = (text: string) => boolean | Promise<boolean>;

async function patternTest(context: Context, pattern: string, at: KeyPath): Promise<Test> {
  const query = await compileAt(context, `regex:${pattern}::items`, at);
  return async (text) => {
    const matches = await query.run(new Content(text), context);
    return Array.isArray(matches) && matches.length > 0;
  };
}

export async function statusRule(context: Context, written: string[]): Promise<Rule> {
  const codes = (await context.fill(written.join(","))).split(/[\s,]+/).filter(Boolean);
  const at = ["expectedStatusCodes"];
  const ranges = codes.map((code): [number, number] => {
    const [, low, high = low] = /^(\d{3}|\d\dx|\dxx)(?:-(\d{3}))?$/i.exec(code) ?? [];
    if (low && high) return [Number(low.replace(/x/gi, "0")), Number(high.replace(/x/gi, "9"))];
    throw new UsageError(`"${code}" is not a status code`, {
      position: context.spec.locate(...at),
      hint: "write 200, 2xx or 200-204, with commas between",
    });
  });
  return {
    expression: `status is ${codes.join(" or ")}`,
    at,
    coversStatus: true,
    needsBody: false,
    judge: ({ response: { status } }) =>
      ranges.some(([low, high]) => status >= low && status <= high) ? undefined : `status is ${status}`,
  };
}

async function fieldRule(context: Context, name: string, written: string): Promise<Rule> {
  const at = ["expectedBodyFields", name];
  const pattern = /^\/(.+)\/$/s.exec(written)?.[1];
  const wanted = pattern ? written : await context.fill(written);
  const matches = pattern ? await patternTest(context, pattern, at) : undefined;
  return {
    expression: `field ${name} ${matches ? "matches" : "is"} ${wanted}`,
    at,
    needsBody: true,
    async judge({ body }) {
      const value = fieldOf(body.json(), name);
      if (value === undefined) return `there is no such field: ${describeBody(body)}`;
      const text = typeof value === "string" ? value : stringifyJson(value);
      const sameNumber = typeof value === "number" && /^-?\d+\.\d+$/.test(wanted) && value === Number(wanted);
      const passed = matches ? await matches(text) : text === wanted || sameNumber;
      return passed ? undefined : `${name} is ${shorten(stringifyJson(value))}`;
    },
  };
}

/** A key of that very name, or else a path such as `user.tags[0]`. */
function fieldOf(data: Json, name: string): Json | undefined {
  const child = (parent: Json | undefined, key: string): Json | undefined => {
    if (Array.isArray(parent)) return /^\d+$/.test(key) ? parent[Number(key)] : undefined;
    return isTable(parent) && Object.hasOwn(parent, key) ? parent[key] : undefined;
  };
  const direct = child(data, name);
  return direct === undefined ? (name.match(/[^.[\]]+/g) ?? [name]).reduce(child, data) : direct;
}
