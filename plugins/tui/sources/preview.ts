import {
  type App,
  type BodySpec,
  indentJson,
  isSecretName,
  type Pair,
  type Preview,
  type RequestSpec,
  stringifyJson,
} from "hail/plugin";
import type { Overrides } from "../model.ts";
import { MASK, type Variables } from "../overlays/variables.ts";
import { blankShown, type Shown } from "../panes/editor.ts";
import { type Target, verbOf } from "../result.ts";
import { maskedProblem, specOf } from "../services.ts";
import { languageOf } from "../text/highlight.ts";

const SHOWN_CHARACTERS = 20_000;

/** Masked before it is cut, so that no part of a secret is left over. */
export function excerpt({ secrets }: App, text: string): string {
  const masked = secrets.mask(text.slice(0, 2 * SHOWN_CHARACTERS));
  return text.length > SHOWN_CHARACTERS ? `${masked.slice(0, SHOWN_CHARACTERS)}\n…` : masked;
}

async function bodyText(body: BodySpec | undefined, fill: Preview["fill"], type: string): Promise<string> {
  switch (body?.kind) {
    case undefined:
      return "";
    case "text":
      return fill(body.text, /json/i.test(type) ? "json" : "text");
    case "json": {
      const text = await fill(body.text, "json");
      // JSON that its author laid out, or that has a bare placeholder in it, is shown as written.
      return text.includes("\n") || /(^|[:,[])\s*\{\{/.test(text) ? text : indentJson(text);
    }
    case "form":
      return fill(body.fields.map(([name, value]) => `${name} = ${value}`).join("\n"));
    case "multipart":
      return fill(
        body.fields.map(({ name, value, file }) => `${name} = ${file ? `< ${file.path}` : value}`).join("\n"),
      );
    case "file":
      return fill(`< ${body.file.path}`);
    case "graphql":
      return `${await fill(body.query.trim())}\n${await fill(body.variables ?? "", "json")}`;
    case "parts":
      return fill(
        body.parts.map((part) => (typeof part === "string" ? part : `< ${part.file.path}`)).join(""),
      );
  }
}

const EXTRAS: Record<string, (spec: RequestSpec) => string[] | string | undefined> = {
  Messages: ({ messages }) =>
    messages?.map(({ send, expect }) => (send === undefined ? `← ${expect || "any"}` : `→ ${send}`)),
  Needs: ({ dependsOn, name }) => dependsOn?.filter((other) => other !== name).join(", "),
  Extract: ({ extract = {} }) => Object.entries(extract).map(([name, query]) => `${name} = ${query}`),
  Assert: ({ assert }) => assert,
  Filter: ({ filter, query }) => [filter ?? [], query ?? []].flat(),
  About: ({ description }) => description?.trim(),
};

/** Works out what the request pane shows. It runs no command and asks nothing. */
export async function previewTarget(app: App, target: Target, overrides: Overrides): Promise<Shown> {
  const hides = !app.flags.has("reveal");
  const shown = blankShown(target);
  try {
    const { spec, fill, auth, missing, error } = await app.preview(specOf(app, target), {
      ...overrides,
      replace: ({ secret, value }) => (hides && secret && value ? MASK : undefined),
    });
    const show = async (text: string): Promise<string> => excerpt(app, await fill(text).catch(() => text));
    const pairs = (list: Pair[] = []): Promise<Pair[]> =>
      Promise.all(list.map(async ([name, value]): Promise<Pair> => [await show(name), await show(value)]));
    const byName = ([name, value]: Pair): Pair => [
      name,
      hides && isSecretName(name) && !value.includes("{{") ? MASK : value,
    ];
    const { type: scheme = "none", ...options } = auth ?? spec.auth ?? {};
    const fields = Object.entries(options).map(
      ([name, value]): Pair => [name, excerpt(app, typeof value === "string" ? value : stringifyJson(value))],
    );
    const headers = app.secrets.maskHeaders(await pairs(spec.headers));
    const type =
      headers.find(([name]) => /^content-type$/i.test(name))?.[1] ??
      (spec.body?.kind === "json" ? "json" : "");
    const text = excerpt(app, await bodyText(spec.body, fill, type).catch(() => ""));
    const url = await show(spec.url);
    return {
      ...shown,
      method: verbOf(await show(spec.method), url),
      url: url.replace(/^([^/?]*\/\/[^/?:]*:)[^/?{]+@/, (whole, user) => (hides ? `${user}${MASK}@` : whole)),
      params: await pairs(spec.params),
      headers,
      auth: scheme === "none" ? [] : [["type", scheme], ...fields.map(byName)],
      body: { text, language: languageOf(type, text) },
      extras: Object.entries(EXTRAS)
        .map(([label, read]): Pair => [label, excerpt(app, [read(spec) ?? []].flat().join("\n"))])
        .filter(([, value]) => value),
      missing,
      // A URL with a hole in it is not valid, but the hole is what the user needs to see.
      error:
        error && missing.length === 0 && !/\$\(|\*{4}/.test(error.message)
          ? maskedProblem(app, error)
          : undefined,
    };
  } catch (error) {
    return { ...shown, error: maskedProblem(app, error) };
  }
}

export async function readVariables(
  app: App,
  targets: Target[],
  overrides: Overrides,
): Promise<NonNullable<Variables["variables"]>> {
  const reports = await app.variables(
    targets.map((target) => specOf(app, target)),
    overrides,
  );
  return reports.map((report) => {
    const secret = report.secret && !app.flags.has("reveal");
    return { ...report, secret, shown: report.value && (secret ? MASK : excerpt(app, report.value)) };
  });
}
