import { SourceFile } from "hail/plugin";
import plugin from "../../../plugins/http-file/index.ts";
import { readCollection } from "../../../src/workspace/collection.ts";

export const { http, ws } = plugin.formats;

export const source = (text: string) => new SourceFile("/work/api.http", text);

/** The keys as the format gives them, as plain objects. */
export const data = (text: string, format = http) =>
  JSON.parse(JSON.stringify(format.parse(source(text)).data));

export const first = (text: string, format = http) => data(text, format).requests[0];

export const collection = (text: string, format = http) => {
  const file = source(text);
  return readCollection(file, format.parse(file), "http");
};

export const warnings = (text: string) =>
  collection(text).warnings.map(({ message, position }) => `${position.line}: ${message}`);

export function failure(text: string, format = http) {
  try {
    collection(text, format);
  } catch ({ message, position }) {
    return `${position.line}:${position.column} ${message}`;
  }
}
