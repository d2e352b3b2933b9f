import { isTable, UsageError } from "hail/plugin";
import { Enum, type Field, Type } from "protobufjs";
import { nameOf, suggest } from "./schema.ts";

/** Well-known types that ProtoJSON writes in a form of their own. */
const SPECIAL = /^google\.protobuf\.(Any|Duration|Timestamp|FieldMask|Struct|\w*Value)$/;
const FREE_FORM = /^google\.protobuf\.(Struct|Value|ListValue)$/;
const MAX_DEPTH = 100;

type Find = (name: string) => Type | undefined;

/**
 * Refuses unknown names with a suggestion, which the library would not give. Returns the message with its
 * integers past 2^53 in a form that the library reads exactly.
 */
export function checkMessage(type: Type, value: unknown, find: Find, path: string[] = []): unknown {
  const name = nameOf(type);
  const where = path.length > 0 ? ` (at ${path.join(".")})` : "";
  if (path.length > MAX_DEPTH)
    throw new UsageError(`the message is nested deeper than the limit of ${MAX_DEPTH} levels`);
  if (FREE_FORM.test(name))
    return JSON.parse(JSON.stringify(value, (_, item) => (typeof item === "bigint" ? Number(item) : item)));
  if (!isTable(value)) return exact(value);
  if (name === "google.protobuf.Any") return checkAny(value, find, path, where);
  if (SPECIAL.test(name)) return value;

  const entries = Object.entries(value).map(([key, item]) => {
    const field = type.fieldsArray.find((each) => keysOf(each).includes(key));
    if (field) return [key, checkField(field, item, find, [...path, key])];
    // An extension is written as [its.full.name].
    if (key.startsWith("[")) return [key, item];
    // Servers built on Node's proto-loader reflect camelCase names only, whatever their .proto files say.
    const camel = key.replace(/_([a-z\d])/g, (_, letter) => letter.toUpperCase());
    const renamed =
      !Object.hasOwn(value, camel) && type.fieldsArray.find((each) => keysOf(each)[1] === camel);
    if (renamed) return [camel, checkField(renamed, item, find, [...path, key])];
    const known = type.fieldsArray.map(
      (each) => (key.includes("_") ? each.protoName : each.jsonName) ?? each.name,
    );
    throw new UsageError(`${name} has no field "${key}"${where}`, { hint: suggest(key, known, "fields") });
  });
  const checked = Object.fromEntries(entries);
  // The library would send a default in its place.
  const absent = type.fieldsArray.find(
    (each) => each.required && !keysOf(each).some((key) => Object.hasOwn(checked, key)),
  );
  if (absent) throw new UsageError(`${name} needs the field "${absent.jsonName}"${where}`);
  return checked;
}

function keysOf(field: Field): string[] {
  field.resolve();
  return [field.jsonName ?? field.name, field.protoName ?? field.name];
}

function exact(value: unknown): unknown {
  return typeof value === "bigint" ? String(value) : value;
}

function checkField(field: Field, value: unknown, find: Find, path: string[]): unknown {
  const { resolvedType: type } = field;
  const one = (item: unknown): unknown => {
    if (type instanceof Type) return checkMessage(type, item, find, path);
    if (field.type === "bytes" && typeof item === "string" && !/^[\w+/-]*={0,2}$/.test(item))
      throw new UsageError(`bytes must be written in base64 (at ${path.join(".")})`);
    if (!(type instanceof Enum) || typeof item !== "string" || Object.hasOwn(type.values, item))
      return exact(item);
    throw new UsageError(`${nameOf(type)} has no value "${item}" (at ${path.join(".")})`, {
      hint: suggest(item, Object.keys(type.values), "values"),
    });
  };
  if (field.map && isTable(value))
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, one(item)]));
  return field.repeated && Array.isArray(value) ? value.map(one) : one(value);
}

function checkAny(value: Record<string, unknown>, find: Find, path: string[], where: string): unknown {
  const { "@type": url, ...rest } = value;
  if (Object.keys(value).length === 0) return value;
  if (typeof url !== "string") {
    throw new UsageError(`an Any needs "@type"${where}`, {
      hint: 'such as "type.googleapis.com/shop.Order"',
    });
  }
  const type = find(url.slice(url.lastIndexOf("/") + 1));
  if (!type) {
    throw new UsageError(`unknown type "${url}"${where}`, {
      hint: "check its name, or add its file to proto",
    });
  }
  if (SPECIAL.test(nameOf(type)))
    return { ...value, value: checkMessage(type, rest.value ?? null, find, [...path, "value"]) };
  return { "@type": url, ...(checkMessage(type, rest, find, path) as object) };
}
