/** Bun has this, but its types do not. */
const { diff } = Bun as unknown as {
  diff: { arrays(a: string[], b: string[]): { count: number; added: boolean; removed: boolean }[] };
};

/** Lines two lists up as pairs of indexes. Items that replace each other share a pair; -1 is no item. */
export function alignPairs(left: string[], right: string[]): [left: number, right: number][] {
  const pairs: [number, number][] = [];
  let [i, j, leftEnd, rightEnd] = [0, 0, 0, 0];
  const catchUp = (): void => {
    while (i < leftEnd || j < rightEnd) pairs.push([i < leftEnd ? i++ : -1, j < rightEnd ? j++ : -1]);
  };
  for (const { count, added, removed } of diff.arrays(left, right)) {
    if (!added && !removed) catchUp();
    if (!added) leftEnd += count;
    if (!removed) rightEnd += count;
  }
  catchUp();
  return pairs;
}
