import { tableOf, textOf } from "../source.ts";
import { enabled } from "./text.ts";

/** What could be understood of an item's scripts. Nothing is run. */
export interface Scripts {
  extract: Record<string, string>;
  assert: string[];
  /** The statements that were left out, by when they would run. */
  lost: { when: string; statements: string[] }[];
}

/** When a block's statements run. hail extracts only from a good response, so a guard for one can go. */
type Block = "always" | "on success" | "sometimes";

const STRING = /"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|`(?:[^`\\]|\\.)*`/.source;
const TOKEN = new RegExp(`${STRING}|//.*|/\\*[^]*?\\*/|\\n\\s*\\.|[^]`, "g");
const NAME = /["'`]([^"'`$\\{}]+)["'`]/.source;
const BODY = /^(?:pm\.response\.json\(\)|JSON\.parse\((?:responseBody|pm\.response\.text\(\))\)|([\w$]+))/;
const STEP = new RegExp(`^(?:\\??\\.([A-Za-z_$][\\w$]*)|\\[(\\d+)\\]|\\[${NAME}\\])`);
const HEADER = new RegExp(`^(?:pm\\.response\\.headers\\.get|postman\\.getResponseHeader)\\(${NAME}\\)$`);
const COOKIE = new RegExp(`^pm\\.cookies\\.get\\(${NAME}\\)$`);
const SET = new RegExp(
  `^(?:pm\\.(?:environment|collectionVariables|globals|variables)\\.set|postman\\.set(?:Environment|Global)Variable)\\(${NAME},(.+)\\)$`,
);
/** The start of a test, whose statements always run. */
const TEST = new RegExp(`^pm\\.test\\((?:${STRING}),(?:function ?\\(\\)|\\(\\)=>)\\{$`);
const SHORT_TEST = new RegExp(`^pm\\.test\\((?:${STRING}),\\(\\)=>(.+)\\)$`);
const SUCCESS = /^(pm\.response|responseCode)\.code(===?20\d|>=200|<[34]00)$/;
const STATUSES: Record<string, string> = {
  ok: "status == 200",
  accepted: "status == 202",
  badRequest: "status == 400",
  unauthorized: "status == 401",
  forbidden: "status == 403",
  notFound: "status == 404",
  success: "status >= 200 && status < 300",
  clientError: "status >= 400 && status < 500",
};
const EQUALS = "\\.to(?:\\.be)?\\.(?:eql|equals?|eq)";
const CHECKS: [RegExp, (found: string) => string | undefined][] = [
  [/^pm\.(?:response|expect\(pm\.response\))\.to\.have\.status\((\d{3})\)$/, (code) => `status == ${code}`],
  [
    new RegExp(`^pm\\.expect\\(pm\\.response\\.code\\)${EQUALS}\\((\\d{3})\\)$`),
    (code) => `status == ${code}`,
  ],
  [/^tests\[.+\]=\(?responseCode\.code===?(\d{3})\)?$/, (code) => `status == ${code}`],
  [
    /^pm\.expect\(pm\.response\.code\)\.to\.be\.oneOf\(\[([\d,]+)\]\)$/,
    (codes) =>
      codes
        .split(",")
        .filter(Boolean)
        .map((code) => `status == ${code}`)
        .join(" || "),
  ],
  [/^pm\.response\.to\.be\.(\w+)$/, (word) => (Object.hasOwn(STATUSES, word) ? STATUSES[word] : undefined)],
  [
    /^pm\.expect\(pm\.response\.responseTime\)\.to\.be\.(?:below|lessThan)\((\d+)\)$/,
    (limit) => `duration < ${limit}`,
  ],
];

export function readScripts(events: unknown): Scripts {
  const scripts: Scripts = { extract: {}, assert: [], lost: [] };
  for (const event of enabled(events)) {
    const code = [tableOf(event.script).exec ?? event.script].flat().map(textOf).join("\n");
    const all = statementsOf(code);
    const statements = event.listen === "test" ? translate(all, scripts) : all;
    if (statements.length > 0)
      scripts.lost.push({ when: event.listen === "test" ? "test" : "pre-request", statements });
  }
  return scripts;
}

/** Splits at semicolons, line ends and braces, and drops comments and needless blanks. */
function statementsOf(code: string): string[] {
  const statements: string[] = [];
  let [current, gap] = ["", false];
  const finish = (): void => {
    if (current) statements.push(current);
    current = "";
  };
  for (const [token] of code.matchAll(TOKEN)) {
    if (/^\/[/*]/.test(token)) continue;
    const isBlank = /^\s$/.test(token);
    if (token === ";" || token === "}" || (token === "\n" && !/[(,=]$/.test(current))) finish();
    if (!isBlank && token !== ";")
      current += (gap && /\w$/.test(current) && /^\w/.test(token) ? " " : "") + token.trim();
    gap = isBlank;
    if (token === "{") finish();
  }
  finish();
  return statements;
}

/** Adds what it understands to `scripts`, and returns the rest. */
function translate(statements: string[], scripts: Scripts): string[] {
  const aliases = new Map<string, string | undefined>();
  const blocks: Block[] = [];
  const braceless: Block[] = [];
  const understand = (statement: string, isGuarded: boolean): boolean => {
    const [, alias, value = ""] = /^(?:(?:var|let|const) )?([\w$]+)=(.+)/.exec(statement) ?? [];
    const [, name, expression] = SET.exec(statement) ?? [];
    const query = queryOf(expression ?? value, aliases);
    if (alias) aliases.set(alias, query);
    if (name && query !== undefined) scripts.extract[name] = query || "@";
    const [pattern, write] = CHECKS.find(([each]) => each.test(statement)) ?? [];
    const check = isGuarded ? undefined : write?.(pattern?.exec(statement)?.[1] ?? "");
    if (check) scripts.assert.push(check);
    return query !== undefined || check !== undefined;
  };
  const kindOf = (opener: string): Block => {
    if (TEST.test(opener) || opener === "try{") return "always";
    const conditions = /^if\((.+)\)\{?$/.exec(opener)?.[1]?.split(/&&|\|\|/) ?? [""];
    const isGuard = (condition: string): boolean =>
      SUCCESS.test(condition) || queryOf(condition, aliases) !== undefined;
    return conditions.every(isGuard) ? "on success" : "sometimes";
  };
  return statements.filter((statement) => {
    if (statement.startsWith("}")) blocks.pop();
    // A branch with no braces holds the next statement alone.
    const around = [...blocks, ...braceless.splice(0)];
    const isBranch = /^(if\(|else\b|for\(|while\()/.test(statement) && !/\)(pm|postman)\./.test(statement);
    const opens = statement.endsWith("{") ? blocks : isBranch ? braceless : undefined;
    opens?.push(kindOf(statement));
    if (opens) return opens.at(-1) === "sometimes" && !/^\}?(else\{|catch)/.test(statement);
    if (/^[})]+$/.test(statement) || statement.startsWith("console.")) return false;
    return (
      around.includes("sometimes") ||
      !understand(SHORT_TEST.exec(statement)?.[1] ?? statement, around.includes("on success"))
    );
  });
}

/** The query for a JavaScript expression that only reads the response. The whole body is "". */
function queryOf(expression: string, aliases: Map<string, string | undefined>): string | undefined {
  const [header, cookie] = [HEADER, COOKIE].map((pattern) => pattern.exec(expression)?.[1]);
  if (header || cookie) return header ? `header:${header}` : `cookie:${cookie}`;
  const [start, alias] = BODY.exec(expression) ?? [];
  let query = alias ? aliases.get(alias) : start === undefined ? undefined : "";
  let rest = expression.slice(start?.length);
  while (rest && query !== undefined) {
    const [step, word, index, quoted] = STEP.exec(rest) ?? [];
    if (!step || /^(header|cookie):/.test(query)) return undefined;
    const key = word ?? quoted ?? "";
    if (index) query += `[${index}]`;
    else if (word === "length") query = `length(${query || "@"})`;
    else query += (query && ".") + (/^[A-Za-z_]\w*$/.test(key) ? key : JSON.stringify(key));
    rest = rest.slice(step.length);
  }
  return query;
}
