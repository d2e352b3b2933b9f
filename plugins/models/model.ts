import type { FieldParser, ModelStep, Query, Table } from "hail/plugin";
import type { Place } from "./place.ts";

/** A model that has been validated, with its blocks merged in and its queries compiled. */
export interface Model {
  prepare: Step[];
  each?: { query: Query; source: string; place: Place };
  /** By plain name, in the item's order. */
  fields: Map<string, Field>;
  process: Step[];
}

export interface Field {
  place: Place;
  /** As written, which is what its parser is given. */
  options: Table;
  /** Its name was written with `_`. */
  isHidden: boolean;
  source: string;
  /** Its `from` or `each`. */
  query?: Query;
  /** Applies `remove` to markup that a query other than CSS found. */
  removal?: Query;
  parser?: FieldParser;
  model?: Model;
}

export interface Step {
  place: Place;
  name?: string;
  options: Table;
  /** Its `into` was written with `_`. */
  isHidden: boolean;
  isBuiltIn: boolean;
  run: ModelStep;
}

export type Phase = "prepare" | "process";

export const MAIN = "main";
