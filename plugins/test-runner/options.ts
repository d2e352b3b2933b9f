import { type Flags, type RequestSpec, UsageError } from "hail/plugin";

export interface TestOptions {
  jobs: number;
  /** `index` counts from 1. */
  shard: { index: number; count: number };
  tags: { wanted: string[]; unwanted: string[] };
  matchesName(spec: RequestSpec): boolean;
}

export function readOptions(flags: Flags): TestOptions {
  const jobs = flags.number("jobs") ?? 1;
  if (!Number.isInteger(jobs) || jobs < 1) throw new UsageError("--jobs must be a whole number of 1 or more");
  const [, index = 0, count = 0] = /^(\d+)\/(\d+)$/.exec(flags.get("shard") ?? "1/1")?.map(Number) ?? [];
  if (index < 1 || index > count) {
    throw new UsageError(`"${flags.get("shard")}" is not a shard`, {
      hint: "write --shard 2/8 for the second of eight, counting from 1",
    });
  }
  const tags = flags.all("tag").flatMap((list) => list.split(",").map((tag) => tag.trim()));
  const patterns = flags.all("grep").map(toPattern);
  return {
    jobs,
    shard: { index, count },
    tags: {
      wanted: tags.filter((tag) => !tag.startsWith("!")),
      unwanted: tags.filter((tag) => tag.startsWith("!")).map((tag) => tag.slice(1)),
    },
    matchesName: ({ name }) => patterns.length === 0 || patterns.some((pattern) => pattern.test(name)),
  };
}

/** A name pasted as it stands, such as `List (v2)`, matches too. */
function toPattern(text: string): RegExp {
  try {
    return new RegExp(`${RegExp.escape(text)}|${new RegExp(text).source}`, "i");
  } catch {
    return new RegExp(RegExp.escape(text), "i");
  }
}
