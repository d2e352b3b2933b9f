import { search } from "jmespath";
import { Content } from "../../src/api/content.ts";
import { Host } from "../../src/host/host.ts";
import { median, type Row } from "./row.ts";

const ROUNDS = 9;
const RUNS = 50_000;

/** Standard JMESPath only, so that both engines get the same text. */
const EXPRESSIONS = {
  "a path": "owner.address.city",
  "a filter": "items[?active && score > `100`].email",
  "functions and an object": "{count: length(items), best: max_by(items, &score).email}",
};

const DOCUMENTS = Array.from({ length: 100 }, (_, seed) => ({
  owner: { name: `user ${seed}`, address: { city: `city ${seed % 7}` } },
  items: Array.from({ length: 5 }, (_, index) => ({
    email: `user${seed}.${index}@example.com`,
    active: (seed + index) % 3 !== 0,
    score: (seed * 31 + index * 67) % 200,
  })),
}));

/** Results are kept, so that neither engine's work can be optimised away, and so that they can be compared. */
function time(run: (document: unknown) => unknown, results: unknown[]): number {
  const started = performance.now();
  for (let index = 0; index < RUNS; index++)
    results[index % DOCUMENTS.length] = run(DOCUMENTS[index % DOCUMENTS.length]);
  return performance.now() - started;
}

/** One compiled expression, reused on small documents, against `jmespath.search`, which parses each time. */
export async function compiledQuery(): Promise<Row[]> {
  const host = new Host();
  const rows: Row[] = [];
  for (const [name, expression] of Object.entries(EXPRESSIONS)) {
    const query = await host.query(expression);
    const [ours, theirs]: [unknown[], unknown[]] = [[], []];
    const rounds = Array.from({ length: ROUNDS }, () => ({
      hail: time((document) => query.run(Content.of(document)), ours),
      peer: time((document) => search(document, expression), theirs),
    }));
    if (!Bun.deepEquals(ours, theirs)) throw new Error(`the two engines disagree on ${expression}`);
    rows.push({
      work: `Compiled query, ${name}, ${RUNS.toLocaleString("en")} runs`,
      hail: median(rounds.map((round) => round.hail)),
      peer: { name: "jmespath.search", milliseconds: median(rounds.map((round) => round.peer)) },
      target: 1 / 7,
    });
  }
  return rows;
}
