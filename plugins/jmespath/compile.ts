import {
  type Content,
  didYouMean,
  type Json,
  type Piece,
  type Plugins,
  type Query,
  type QueryFunction,
  RequestError,
} from "hail/plugin";
import { type Scope, toClosure } from "./closures.ts";
import { compileError, isStackOverflow, nestingError } from "./errors.ts";
import { explain } from "./explain.ts";
import { keysRead } from "./reads.ts";
import type { Call } from "./rewrite.ts";
import { Source } from "./source.ts";
import { parse } from "./tree.ts";

/** Does everything that does not depend on the data: parsing, finding functions, and counting arguments. */
export async function compileQuery(pieces: readonly Piece[], plugins: Plugins): Promise<Query> {
  const source = new Source(pieces);
  try {
    const { tree, calls, usesRoot } = parse(source);
    const scope: Scope = { functions: new Map(), root: null };
    for (const call of calls) scope.functions.set(call, await (call.load?.() ?? findFunction(call, plugins)));
    return {
      run: rooted(scope, toClosure(tree, scope)),
      explain: rooted(scope, (input) => explain(tree, scope, input)),
      reads: usesRoot ? undefined : keysRead(tree),
    };
  } catch (error) {
    // A chain of many thousand steps has no brackets to count, but is as deep a tree.
    throw isStackOverflow(error) ? nestingError({ source, start: 0, end: 1 }) : error;
  }
}

async function findFunction({ name, span }: Call, plugins: Plugins): Promise<QueryFunction> {
  const found = await plugins.get("functions", name);
  if (found) return found;
  const hint = didYouMean(name, await plugins.names("functions"));
  throw compileError("unknown-function", `there is no ${name}()`, span, hint ?? "see hail query --functions");
}

function rooted<T>(scope: Scope, evaluate: (input: Json) => T): (input: Content) => T {
  return (input) => {
    scope.root = input.json();
    try {
      return evaluate(scope.root);
    } catch (error) {
      if (!isStackOverflow(error)) throw error;
      throw new RequestError("invalid-value: the JSON is nested deeper than the limit of 1,000 levels");
    } finally {
      // Compiled queries are cached, and must not keep a body alive.
      scope.root = null;
    }
  };
}
