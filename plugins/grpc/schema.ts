import { type Context, didYouMean, UsageError } from "hail/plugin";
import { Enum, Method, Namespace, type ReflectionObject, Root, Service, Type } from "protobufjs";
import type { Channel } from "./channel.ts";
import { Reflection } from "./reflection.ts";

export type Symbolic = Service | Method | Type | Enum;

const MOST_LISTED = 20;

export function nameOf(object: ReflectionObject | null): string {
  return object?.fullName.slice(1) ?? "";
}

/** The nearest of `known`, or else a list of them. */
export function suggest(word: string, known: string[], plural: string): string {
  const qualified = known.find((name) => name.endsWith(`.${word}`));
  const listed = known.slice(0, MOST_LISTED).join(", ") + (known.length > MOST_LISTED ? ", …" : "");
  return (
    didYouMean(qualified ?? word, known) ?? (listed ? `known ${plural}: ${listed}` : `there are no ${plural}`)
  );
}

/** A server's services and types: from the request's `proto` files, or else learnt from the server. */
export class Schema {
  private constructor(
    public root: Root,
    private readonly context: Context,
    private readonly reflection?: Reflection,
  ) {}

  static async open(channel: Channel, context: Context): Promise<Schema> {
    if (!context.spec.proto?.length) return new Schema(new Root(), context, new Reflection(channel));
    return new Schema(await (await import("./proto-files.ts")).readProtoFiles(context), context);
  }

  /** Asks the server about these names. True when that brought something new. */
  async learn(names: string[]): Promise<boolean> {
    const root = await this.reflection?.learn(names);
    this.root = root ?? this.root;
    return root !== undefined;
  }

  /** What has exactly this full name, among what is known so far. */
  find(name: string): ReflectionObject | undefined {
    return exactly(this.root, name);
  }

  async services(): Promise<Service[]> {
    const names = await this.serviceNames();
    await this.learn(names);
    return names.map((name) => this.find(name)).filter((each) => each instanceof Service);
  }

  /** The method of a path such as `shop.Orders/Get`. */
  async method(path: string): Promise<Method> {
    const [, serviceName = path, name = ""] = /^(.*)\/(.*)$/.exec(path) ?? /^(.*)\.(.*)$/.exec(path) ?? [];
    await this.learn([serviceName]);
    const service = this.find(serviceName);
    if (!(service instanceof Service)) {
      const known = await this.serviceNames();
      if (!known.includes(path))
        this.fail(`unknown service "${serviceName}"`, suggest(serviceName, known, "services"));
      return this.method(`${path}/`);
    }
    const method = service.methodsArray.find((each) => each.name === name);
    if (method) return method;
    const hint = suggest(name, Object.keys(service.methods), "methods");
    this.fail(
      name ? `${serviceName} has no method "${name}"` : `the URL names no method of ${serviceName}`,
      hint,
    );
  }

  async symbol(name: string): Promise<Symbolic> {
    if (!name.includes("/")) await this.learn([name]);
    const found = this.find(name);
    if (found instanceof Service || found instanceof Method || found instanceof Type || found instanceof Enum)
      return found;
    if (name.includes("/")) return this.method(name);
    await this.services();
    const known = [...descendants(this.root)].filter((each) => each.constructor !== Namespace).map(nameOf);
    if (this.find(name) instanceof Method) return this.method(name);
    this.fail(`unknown symbol "${name}"`, suggest(name, known, "symbols"));
  }

  private async serviceNames(): Promise<string[]> {
    if (this.reflection) return this.reflection.serviceNames();
    return [...descendants(this.root)].filter((each) => each instanceof Service).map(nameOf);
  }

  private fail(message: string, hint: string): never {
    throw new UsageError(message, { hint, position: this.context.spec.locate("url") });
  }
}

/** The library's own lookup would also take a name from another package. */
export function exactly(root: Root, name: string): ReflectionObject | undefined {
  let found: ReflectionObject | null = root;
  for (const part of name.split(".")) found = isNamespace(found) ? found.get(part) : null;
  return found ?? undefined;
}

function isNamespace(object: ReflectionObject | null): object is Namespace {
  return object instanceof Namespace;
}

function* descendants(namespace: Namespace): Generator<ReflectionObject> {
  for (const each of namespace.nestedArray) {
    yield each;
    if (isNamespace(each)) yield* descendants(each);
  }
}
