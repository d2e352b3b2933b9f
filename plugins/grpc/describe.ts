import { Enum, type Field, MapField, type Method, Service, Type } from "protobufjs";
import { nameOf, type Schema, type Symbolic } from "./schema.ts";

export interface MethodSummary {
  /** What follows the host in a URL: `shop.Orders/Get`. */
  path: string;
  signature: string;
  input: string;
  output: string;
  clientStreaming: boolean;
  serverStreaming: boolean;
}

export interface Description {
  name: string;
  kind: "service" | "message" | "enum";
  /** In the syntax of a .proto file. */
  definition: string;
}

/** What `hail grpc list` or `describe` prints about one symbol, or about every service. */
export async function explain(
  schema: Schema,
  action: unknown,
  symbol: string,
): Promise<MethodSummary[] | Description[]> {
  const found = symbol ? [await schema.symbol(symbol)] : await schema.services();
  if (action === "list") return found.flatMap(methodsOf).map(summarise);
  // A Set's loop also visits what is added during it, so this reaches every type that is used.
  const shown = new Set<Symbolic>(found);
  for (const each of shown) {
    const types = [
      ...methodsOf(each).flatMap((method) => [method.resolvedRequestType, method.resolvedResponseType]),
      ...(each instanceof Type ? each.fieldsArray.map((field) => field.resolvedType) : []),
    ];
    for (const type of types) if (type && !nameOf(type).startsWith("google.protobuf.")) shown.add(type);
  }
  return Array.from(shown, describe);
}

function methodsOf(symbol: Symbolic): Method[] {
  if (symbol instanceof Service) return symbol.methodsArray;
  return symbol instanceof Type || symbol instanceof Enum ? [] : [symbol];
}

function summarise(method: Method): MethodSummary {
  const [input, output] = [nameOf(method.resolvedRequestType), nameOf(method.resolvedResponseType)];
  const [clientStreaming, serverStreaming] = [Boolean(method.requestStream), Boolean(method.responseStream)];
  const side = (name: string, streams: boolean): string => `(${streams ? "stream " : ""}${name})`;
  const signature = `${side(input, clientStreaming)} returns ${side(output, serverStreaming)}`;
  return {
    path: `${nameOf(method.parent)}/${method.name}`,
    signature,
    input,
    output,
    clientStreaming,
    serverStreaming,
  };
}

function describe(symbol: Symbolic): Description {
  const block = (kind: Description["kind"], name: string, lines: string[]): Description => ({
    name,
    kind,
    definition: `${kind} ${name} {\n${lines.map((line) => `  ${line}\n`).join("")}}`,
  });
  if (symbol instanceof Type) return block("message", nameOf(symbol), symbol.fieldsArray.flatMap(fieldLines));
  if (symbol instanceof Enum) {
    const values = Object.entries(symbol.values).map(([name, number]) => `${name} = ${number};`);
    return block("enum", nameOf(symbol), values);
  }
  const methods = methodsOf(symbol).map((method) => `rpc ${method.name}${summarise(method).signature};`);
  return block("service", nameOf(symbol instanceof Service ? symbol : symbol.parent), methods);
}

function fieldLines(field: Field): string[] {
  const { partOf, declaringField: extension } = field;
  if (extension) return [`// extended by ${nameOf(extension.parent)}.${extension.protoName} = ${field.id}`];
  // `optional` is stored as a oneof of one field, named with an underscore.
  if (!partOf || partOf.name.startsWith("_")) return [fieldLine(field, partOf ? "optional " : "")];
  if (partOf.fieldsArray[0] !== field) return [];
  return [`oneof ${partOf.name} {`, ...partOf.fieldsArray.map((each) => `  ${fieldLine(each, "")}`), "}"];
}

function fieldLine(field: Field, label: string): string {
  const value = field.resolvedType ? nameOf(field.resolvedType) : field.type;
  const rule = field.repeated ? "repeated " : field.required ? "required " : label;
  const type = field instanceof MapField ? `map<${field.keyType}, ${value}>` : rule + value;
  return `${type} ${field.protoName ?? field.name} = ${field.id};`;
}
