import { isTable } from "hail/plugin";

/** Strings and literals come first, so that what is inside them is not read as a name. */
const TOKEN = /'(?:\\.|[^'\\])*'|`(?:\\.|[^`\\])*`|(\.\s*)?(?:"((?:\\.|[^"\\])*)"|([a-z_]\w*))(\s*[:(])?/gi;
const OTHER_LANGUAGE = /^\s*(\$\(|(?!jmespath:)[\w-]+:(?!:))/;

/**
 * True when a JMESPath expression starts from a field of the result's `data`, as in `users[0]`, and not from
 * the result itself, as in `data.users[0]`. The first name that either of them has decides.
 */
export function startsInData(expression: string, result: unknown): result is { data: unknown } {
  if (!isTable(result) || !isTable(result.data) || OTHER_LANGUAGE.test(expression)) return false;
  for (const [, dot, quoted, bare, labelOrCall] of expression.matchAll(TOKEN)) {
    const name = quoted ?? bare;
    if (name === undefined || dot || labelOrCall) continue;
    if (/^(data|errors|extensions)$/.test(name) || Object.hasOwn(result, name)) return false;
    if (Object.hasOwn(result.data, name)) return true;
  }
  return false;
}
