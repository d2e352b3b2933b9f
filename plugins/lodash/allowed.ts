/** What an expression reference stands for. It gets the callback's first argument, except for `pair`. */
export type Callback =
  /** Gives a value. */
  | "iteratee"
  /** Gives a verdict, by JMESPath's idea of true. */
  | "predicate"
  /** Gets the first two arguments as a list, and gives a value. */
  | "pair"
  /** Gets the first two arguments as a list, and gives a verdict. */
  | "comparator"
  /** Gets all the arguments as a list. */
  | "spread";

const COLLECTION = "array|object";
const BY = "expression|any";
const PATH = "string|number|array";

/**
 * The functions that make sense on JSON, by signature. Left out are those that run a string or call a method
 * by name (`template`, `invoke`, `result`), that make functions, and that test for types which JSON lacks.
 */
export const ALLOWED: readonly [signature: string, names: string, callback?: Callback][] = [
  ["array", "compact first flatten flattenDeep fromPairs head initial last max min reverse tail uniq unzip"],
  ["array, number?", "chunk drop dropRight flattenDepth nth take takeRight"],
  ["array, number?, number?", "slice"],
  ["array, string?", "join"],
  ["array, any", "sortedIndex sortedIndexOf sortedLastIndex sortedLastIndexOf"],
  ["array, any, number?", "indexOf lastIndexOf"],
  ["array, any, number?, number?", "fill"],
  ["array, any?...", "concat pull pullAt without"],
  ["array, array?", "pullAll zipObject zipObjectDeep"],
  ["array...", "difference intersection union xor zip"],
  [`array, ${BY}?`, "maxBy meanBy minBy sumBy uniqBy"],
  [`array, any, ${BY}?`, "pullAllBy sortedIndexBy sortedLastIndexBy"],
  [`array, ${BY}...`, "differenceBy intersectionBy unionBy xorBy"],
  [`array, ${BY}?`, "dropRightWhile dropWhile remove takeRightWhile takeWhile", "predicate"],
  [`array, ${BY}?, number?`, "findIndex findLastIndex", "predicate"],
  [
    "array, array|expression...",
    "differenceWith intersectionWith pullAllWith unionWith uniqWith xorWith",
    "comparator",
  ],
  ["array, array|expression...", "zipWith", "spread"],
  ["array<array>, expression?", "unzipWith", "spread"],

  [COLLECTION, "entries keys sample shuffle toPairs values"],
  [`${COLLECTION}, number?`, "sampleSize"],
  [`${COLLECTION}|string, any, number?`, "includes"],
  [`${COLLECTION}, ${BY}?`, "countBy flatMap flatMapDeep groupBy keyBy map"],
  [`${COLLECTION}, ${BY}?, number?`, "flatMapDepth"],
  [`${COLLECTION}, ${BY}?...`, "sortBy"],
  [`${COLLECTION}, ${BY}?, string|array<string>?`, "orderBy"],
  [`${COLLECTION}, ${BY}?`, "every filter partition reject some", "predicate"],
  [`${COLLECTION}, ${BY}?, number?`, "find findLast", "predicate"],
  [`${COLLECTION}, expression, any?`, "reduce reduceRight", "pair"],

  ["object", "invert"],
  ["object, object|null?...", "assign assignIn defaults defaultsDeep extend merge"],
  ["object, object|expression...", "assignWith mergeWith", "pair"],
  [`object, ${BY}?`, "invertBy mapKeys mapValues"],
  [`object, ${BY}?`, "findKey findLastKey omitBy pickBy", "predicate"],
  [`any, ${PATH}, any?`, "get"],
  [`any, ${PATH}`, "has"],
  [`${COLLECTION}, ${PATH}...`, "at omit pick"],
  [`${COLLECTION}, ${PATH}`, "unset"],
  [`${COLLECTION}, ${PATH}, any`, "set"],
  [`${COLLECTION}, ${PATH}, expression`, "update"],

  [
    "any",
    "castArray clone cloneDeep identity size toArray toFinite toInteger toNumber toPath toSafeInteger toString",
  ],
  ["any", "isArray isBoolean isEmpty isFinite isInteger isNil isNull isNumber isObject isPlainObject"],
  ["any", "isSafeInteger isString"],
  ["any, any", "defaultTo eq gt gte isEqual isMatch lt lte"],

  ["array<number>", "mean sum"],
  ["number, number", "add divide multiply subtract"],
  ["number, number?", "ceil floor round"],
  ["number, number, number?", "clamp inRange"],
  ["number, number?, number?", "range rangeRight"],
  ["number?, number|boolean?, boolean?", "random"],
  ["number, expression?", "times"],

  ["string", "camelCase capitalize deburr escape escapeRegExp kebabCase lowerCase lowerFirst snakeCase"],
  ["string", "startCase toLower toUpper unescape upperCase upperFirst words"],
  ["string, string?", "trim trimEnd trimStart"],
  ["string, number?", "parseInt repeat"],
  ["string, number, string?", "pad padEnd padStart"],
  ["string, string, number?", "endsWith split startsWith"],
  ["string, string, string", "replace"],
  ["string, object?", "truncate"],
];

/** These write to their first argument in lodash. */
export const MUTATING = new Set(
  `assign assignIn assignWith defaults defaultsDeep extend fill merge mergeWith pull pullAll pullAllBy pullAllWith
  pullAt remove reverse set unset update`.split(/\s+/),
);
