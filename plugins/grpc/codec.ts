import { HailError, type Json, messageOf, RequestError, UsageError } from "hail/plugin";
import { Field, type Message, Reader, type Root, Type } from "protobufjs";
import protojson from "protobufjs/ext/protojson.js";
import { checkMessage } from "./check-message.ts";
import { exactly, type Schema } from "./schema.ts";
import { standardTypes } from "./standard-types.ts";

/** The number with the fewest digits that is the same 32-bit float: 0.1, not 0.10000000149011612. */
function shortestFloat(value: number): number {
  for (let digits = 1; digits < 10; digits++) {
    const shorter = Number(value.toPrecision(digits));
    if (Object.is(Math.fround(shorter), value)) return shorter;
  }
  return value;
}

// Done where floats are read, since the library decodes the inside of an Any by itself.
const readFloat = Reader.prototype.float;
Reader.prototype.float = function float(): number {
  return shortestFloat(readFloat.call(this));
};

/** Stands in for a type that nobody knows, so that an Any of it keeps its bytes. */
const OPAQUE = new Type("Opaque").add(new Field("@value", 1, "bytes"));
OPAQUE.decode = (bytes) => ({ "@value": bytes }) as unknown as Message;

/** Converts between ProtoJSON and protobuf's bytes. */
export class Codec {
  private standard: Root | undefined;
  private readonly unknown = new Set<string>();

  constructor(private readonly schema: Schema) {}

  async encode(typeName: string, json: Json): Promise<Uint8Array> {
    return this.withTypes(() => {
      const type = this.type(typeName);
      const checked = checkMessage(type, json, (name) => this.lookUp(name));
      try {
        return type.encode(protojson.fromJson(type, checked)).finish();
      } catch (error) {
        throw new UsageError(`the message does not fit ${typeName}: ${messageOf(error).replace(/^\./, "")}`);
      }
    });
  }

  /** One line of JSON. */
  async decode(typeName: string, bytes: Uint8Array): Promise<string> {
    return this.withTypes(() => {
      const type = this.type(typeName);
      try {
        return protojson.toJsonString(type, type.decode(bytes));
      } catch (error) {
        throw new RequestError(`the server's message is not a valid ${typeName}: ${messageOf(error)}`, {
          hint: "check that the schema is the server's",
        });
      }
    });
  }

  /** An Any may name a type that reflection has not sent yet. Then it is fetched and the work done again. */
  private async withTypes<T>(work: () => T): Promise<T> {
    for (;;) {
      this.unknown.clear();
      try {
        const result = work();
        if (!(await this.learnUnknown())) return result;
      } catch (error) {
        if (!(error instanceof HailError) || !(await this.learnUnknown())) throw error;
      }
    }
  }

  private learnUnknown(): Promise<boolean> | false {
    const names = [...this.unknown];
    this.unknown.clear();
    return names.length > 0 && this.schema.learn(names).catch(() => false);
  }

  private type(name: string): Type {
    this.schema.root.lookupType = this.forAny;
    return this.forAny(name);
  }

  /** Takes the place of a root's `lookupType`, through which the library finds the type inside an Any. */
  private readonly forAny = (name: string | string[]): Type => this.lookUp(String(name)) ?? OPAQUE;

  private lookUp(name: string): Type | undefined {
    let found = this.schema.find(name);
    if (!found) {
      this.standard ??= Object.assign(standardTypes(), { lookupType: this.forAny });
      found = exactly(this.standard, name);
    }
    if (found instanceof Type) return found;
    this.unknown.add(name);
    return undefined;
  }
}
