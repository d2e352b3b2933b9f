import { merge, set, toPath } from "es-toolkit/compat";

const MAX_COUNT = 10_000_000;

type Call = (...args: unknown[]) => unknown;

function limit(count: number): void {
  if (count > MAX_COUNT) throw new RangeError("the result would be over the limit of 10,000,000 items");
}

/** lodash follows inherited keys, so a path such as `constructor.keys` would reach JavaScript's own objects. */
function assertOwnPath(root: unknown, path: unknown): void {
  const keys = (Array.isArray(path) ? path : toPath(path)).map(String);
  let parent = root;
  keys.forEach((key, index) => {
    const holder = Object(parent);
    const isOwn = Object.hasOwn(holder, key);
    if (key === "__proto__" || (key in holder && !isOwn && index < keys.length - 1))
      throw new RangeError(`the path goes through "${key}", which is not a key of the data`);
    if (key === "length" && Array.isArray(holder)) throw new RangeError("a list's length is not a key");
    if (!isOwn && /^\d+$/.test(key)) limit(Number(key));
    parent = isOwn ? holder[key] : undefined;
  });
}

const checking =
  (check: (...args: never[]) => void) =>
  (call: Call): Call =>
  (...args) => {
    check(...(args as never[]));
    return call(...args);
  };

const onePath = checking(assertOwnPath);
const manyPaths = checking((root: unknown, ...paths: unknown[]) => {
  for (const path of [...paths, ...paths.flat()]) assertOwnPath(root, path);
});
const stepped = checking((start: number, end = 0, step = 1) => limit(Math.abs((end - start) / (step || 1))));
const padded = checking((_: string, width: number) => limit(width));

/** Wrappers for the functions that write to a path, make a result as large as a number says, or need mending. */
export const GUARDS: Record<string, (call: Call) => Call> = {
  set: onePath,
  update: onePath,
  // lodash gives a verdict and leaves the result in its argument, which here is a copy.
  unset: (call) => (root, path) => {
    onePath(call)(root, path);
    return root;
  },
  // es-toolkit takes the last argument for the callback, whatever it is.
  mergeWith:
    (call) =>
    (...args) =>
      (typeof args.at(-1) === "function" ? call : (merge as Call))(...args),
  omit: manyPaths,
  pick: manyPaths,
  // Each path is checked against what the earlier ones built.
  zipObjectDeep: () => (paths, values) =>
    (paths as unknown[]).reduce(
      (built, path, index) => onePath(set as Call)(built, path, (values as unknown[] | undefined)?.[index]),
      {},
    ),
  range: stepped,
  rangeRight: stepped,
  times: checking(limit),
  repeat: checking((text: string, count = 1) => limit(text.length * count)),
  pad: padded,
  padEnd: padded,
  padStart: padded,
};
