/** One line of the benchmark's table: hail and a peer, measured in the same run. */
export interface Row {
  work: string;
  /** Median milliseconds. */
  hail: number;
  peer: { name: string; milliseconds: number };
  /** The most that hail may take, as a multiple of the peer. */
  target?: number;
  /** Peak memory and the like. */
  note?: string;
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? Number.NaN;
}
