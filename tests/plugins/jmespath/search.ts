import { Content } from "hail/plugin";
import { Host } from "../../../src/host/host.ts";

export const host = new Host();

/** Runs an expression on a value, with every built-in function at hand. */
export async function search(expression: string, data: unknown = {}) {
  return (await host.query(expression)).run(Content.of(data));
}

/** The error that an expression gives, with its kind. */
export function failure(expression: string, data: unknown = {}) {
  return search(expression, data).then(
    (result) => ({ kind: "none", message: `it gave ${Bun.inspect(result)}`, hint: "" }),
    (error) => ({ kind: error.message.split(":")[0], message: error.message, hint: error.hint }),
  );
}
