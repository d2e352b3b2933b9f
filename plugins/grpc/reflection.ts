import { messageOf, RequestError } from "hail/plugin";
import { parse, Root, util } from "protobufjs";
import descriptor, { type IDescriptorProto, type IFileDescriptorProto } from "protobufjs/ext/descriptor.js";
import { collect } from "./call.ts";
import { type Channel, DEFAULT_DEADLINE } from "./channel.ts";
import type { Status } from "./status.ts";

/** The parts of the reflection protocol that are used. Both versions have the same messages. */
const { root: protocol } = parse(`syntax = "proto3";
message Question { oneof kind { string file = 3; string symbol = 4; string list = 7; } }
message Answer { Files files = 4; Services services = 6; }
message Files { repeated bytes each = 1; }
message Services { repeated Service each = 1; }
message Service { string name = 1; }`);

interface Answer {
  files?: { each: Uint8Array[] } | null;
  services?: { each: { name: string }[] } | null;
}

/** The server would not answer. Its status stands as the request's, so that auth can answer it. */
export class ReflectionRefused extends RequestError {
  constructor(readonly status: Status) {
    super(`the server refused reflection: ${status.name} ${status.message}`);
  }
}

/** Asks a server for its schema, a file at a time. */
export class Reflection {
  private readonly versions = ["v1", "v1alpha"];
  private readonly files = new Map<string, IFileDescriptorProto>();
  private readonly asked = new Set<string>();

  constructor(private readonly channel: Channel) {}

  async serviceNames(): Promise<string[]> {
    const { services } = await this.ask({ list: "*" });
    return (services?.each ?? []).map(({ name }) => name).sort();
  }

  /** All that is known once these symbols have been asked for. Undefined when that is nothing new. */
  async learn(symbols: string[]): Promise<Root | undefined> {
    const before = this.files.size;
    for (const symbol of symbols) await this.fetch({ symbol });
    // A Map's loop also visits the files that are added during it.
    for (const { dependency = [] } of this.files.values())
      for (const file of dependency as string[]) if (!this.files.has(file)) await this.fetch({ file });
    if (this.files.size === before) return undefined;
    try {
      return Root.fromDescriptor({ file: [...this.files.values()] });
    } catch (error) {
      throw new RequestError(`the schema from ${this.channel.host} is not complete: ${messageOf(error)}`, {
        hint: 'give it yourself with proto = "api.proto"',
      });
    }
  }

  private async fetch(question: { symbol: string } | { file: string }): Promise<void> {
    const key = JSON.stringify(question);
    if (this.asked.has(key)) return;
    this.asked.add(key);
    for (const bytes of (await this.ask(question)).files?.each ?? []) {
      const file = this.decode(() => descriptor.FileDescriptorProto.decode(bytes)) as IFileDescriptorProto;
      // Custom options change nothing on the wire, and servers often lack the files that they need.
      file.extension = file.extension?.filter(
        ({ extendee }) => !/google\.protobuf\.\w+Options$/.test(extendee ?? ""),
      );
      file.messageType?.forEach(addJsonNames);
      this.files.set(file.name ?? "", file);
    }
  }

  private async ask(question: object): Promise<Answer> {
    const path = `/grpc.reflection.${this.versions[0]}.ServerReflection/ServerReflectionInfo`;
    const call = await this.channel.call(path, this.channel.deadline || DEFAULT_DEADLINE);
    await call.send(protocol.lookupType("Question").encode(question).finish());
    call.end();
    const { message, status } = await collect(call);
    if (message && status.code === 0)
      return this.decode(() => protocol.lookupType("Answer").decode(message)) as Answer;
    if (status.name === "OK" || status.name === "NOT_FOUND") return {};
    if (status.name !== "UNIMPLEMENTED") throw new ReflectionRefused(status);
    this.versions.shift();
    if (this.versions.length > 0) return this.ask(question);
    throw new RequestError(
      `${this.channel.host} does not offer reflection (${status.message || status.name})`,
      {
        hint: 'give its schema with proto = "api.proto", or --proto for hail grpc',
      },
    );
  }

  private decode(read: () => unknown): unknown {
    try {
      return read();
    } catch (error) {
      throw new RequestError(
        `the reflection answer from ${this.channel.host} is malformed: ${messageOf(error)}`,
      );
    }
  }
}

/** Some servers leave JSON names out, and the library's well-known types depend on them. */
function addJsonNames(message: IDescriptorProto): void {
  for (const field of message.field ?? []) field.jsonName ||= util.jsonName(field.name ?? "");
  message.nestedType?.forEach(addJsonNames);
}
