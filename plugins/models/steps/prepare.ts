import {
  Content,
  type ModelContext,
  type ModelStep,
  messageOf,
  parseJson,
  RequestError,
  type Table,
} from "hail/plugin";
import { ask, sourceOf } from "../sources.ts";

/** The step's source, or the part of it that `from` finds. */
export async function narrow({ from, source: name }: Table, model: ModelContext): Promise<Content> {
  const source = sourceOf(model, name);
  if (from === undefined) return source;
  const query = await model.plugins.query(String(from));
  const parts = await query.parts?.(source);
  if (parts?.length === 1 && parts[0]) return parts[0];
  const first = parts?.[0];
  if (first) return new Content(parts.map((part) => part.text()).join(""), first.contentType, first.origin);
  return Content.of(await ask(query, source), source.origin);
}

/** A step that reads its input's text as data. What is data already, or is missing, passes through. */
export function decoding(format: string, decode: (text: string) => unknown): ModelStep {
  return async (options, model) => {
    const input = await narrow(options, model);
    const text = input.isValue ? input.json() : input.text();
    if (typeof text !== "string") return input;
    try {
      return Content.of(await decode(text), input.origin);
    } catch (error) {
      const [reason] = messageOf(error).split("\n");
      const hint = `the text starts ${JSON.stringify(text.trimStart().slice(0, 60))}`;
      throw new RequestError(`invalid ${format}: ${reason}`, { hint });
    }
  };
}

/** Pages embed JavaScript literals as often as JSON: bare keys, single quotes, comments, a last comma. */
export function decodeJson(text: string): unknown {
  try {
    return parseJson(text);
  } catch {
    return Bun.JSON5.parse(text);
  }
}

export async function decodeYaml(text: string): Promise<unknown> {
  const { parse } = await import("yaml");
  const exact = (_key: unknown, value: unknown): unknown =>
    typeof value === "bigint" && Number.isSafeInteger(Number(value)) ? Number(value) : value;
  return parse(text, exact, { intAsBigInt: true, merge: true, logLevel: "error" });
}

export function decodeXml(text: string): unknown {
  return Bun.XML.parse(text.trimStart());
}

export async function replace(options: Table, model: ModelContext): Promise<Content> {
  const input = await narrow(options, model);
  const value = input.isValue ? input.json() : undefined;
  if (value === null) return input;
  const [text, replacement] = [typeof value === "string" ? value : input.text(), String(options.with ?? "")];
  const changed =
    options.pattern === undefined
      ? text.replaceAll(String(options.text), () => replacement)
      : text.replace(new RegExp(String(options.pattern), "g"), replacement);
  return new Content(changed, typeof value === "string" ? "" : input.contentType, input.origin);
}
