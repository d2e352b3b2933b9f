import type { Duplex } from "node:stream";
/** The command line's flags, by long name. Values stay as they were typed. */
interface Flags {
    has(name: string): boolean;
    /** The last value given. */
    get(name: string): string | undefined;
    all(name: string): string[];
    /** Throws a `UsageError` unless the value is a number of 0 or more. */
    number(name: string): number | undefined;
}
/** Each from its flag, else its `HAIL_*` variable, else `hail.toml`, else the user's `config.toml`. */
interface Settings {
    mode?: "tui" | "plain";
    renderer?: string;
    output?: "text" | "json" | "yaml";
    profile?: string;
    timeout?: number;
    proxy?: string;
    history?: boolean;
    /** Seconds that a hook of a user's plugin may take. */
    pluginTimeout?: number;
    /** Seconds that a `$(command)` may take. */
    commandTimeout?: number;
    disable?: string[];
    /** TUI actions and the keys bound to each. */
    keys?: Record<string, string[]>;
}
interface PluginInfo {
    name: string;
    origin: "built-in" | "user" | "flag" | "workspace";
    path?: string;
    /** Such as `preRequest` or `auth:bearer`. Empty for a plugin that has not been loaded. */
    provides: string[];
    state: "enabled" | "disabled" | "replaced" | "not loaded" | "broken";
    error?: HailError;
}
/** What all plugins contribute. A built-in loads the first time that it is asked for. */
interface Plugins {
    get<Kind extends keyof Contributions>(kind: Kind, name: string): Promise<Contributions[Kind] | undefined>;
    names(kind: keyof Contributions): Promise<string[]>;
    list(): PluginInfo[];
    /** Compiles `prefix:…` or JMESPath, with no variables and no commands. */
    query(expression: string): Promise<Query>;
}
/** Hides secrets, in plain and encoded forms. With `--reveal`, `app.secrets` hides nothing. */
interface Secrets {
    add(value: string): void;
    mask(text: string): string;
    /** Also hides the values of credential headers and cookies, however short. */
    maskHeaders(headers: Iterable<Pair>): Pair[];
}
interface RunOptions {
    signal?: AbortSignal;
    /** Instead of the active profile. */
    profile?: string;
    /** Values with the rank of `-e`. */
    variables?: Record<string, string>;
    /** Definitions that replace those of the same name in files, for this run. */
    definitions?: Record<string, VariableSpec>;
    /** Neither reads nor writes saved values, cookies, caches or history. */
    hermetic?: boolean;
    /** Lets each request fail on its own, where by default a variable missing from any stops them all. */
    independent?: boolean;
    /** Answers questions in place of the terminal. */
    prompt?: Prompt;
    /** Messages for a live connection. */
    input?: AsyncIterable<string | Uint8Array>;
}
/** A variable as one request sees it. */
interface VariableReport {
    name: string;
    /** Not masked. Undefined when it is missing. A command is shown, not run. */
    value: string | undefined;
    secret: boolean;
    /** The source that won, and those that it hides. */
    source: string | undefined;
    hides: string[];
    definition?: VariableSpec;
}
/** A request as it would be sent, worked out without running, asking or sending anything. Not masked. */
interface Preview {
    /** With profile and workspace defaults, and flags, applied. */
    spec: RequestSpec;
    /** Before users' hooks, auth and hail's own headers. Undefined when `error` says why it cannot be built. */
    request?: Request;
    error?: HailError;
    /** The `auth` table, filled in. */
    auth?: Table & {
        type: string;
    };
    /** Names that nothing defines. They stay as `{{name}}`. */
    missing: string[];
    /** Fills in any other text the same way. */
    fill(text: string, as?: "text" | "json"): Promise<string>;
}
interface PreviewOptions extends Pick<RunOptions, "profile" | "variables" | "definitions"> {
    /** May return text that stands in for a variable's value. */
    replace?(variable: {
        name: string;
        value: string | undefined;
        secret: boolean;
    }): string | undefined;
}
interface HistoryEntry {
    id: number;
    /** Milliseconds since 1970. */
    time: number;
    file: string | undefined;
    name: string;
    profile: string | undefined;
    method: string;
    url: string;
    status: number | undefined;
    duration: number;
    size: number;
    outcome: Exchange["outcome"];
}
/** A past exchange, with its secrets masked. */
interface HistoryRecord extends HistoryEntry {
    request: {
        headers: Pair[];
        body: Content;
    };
    statusText: string;
    httpVersion: string;
    headers: Pair[];
    body: Content;
    truncated: boolean;
    timings: Timings | undefined;
    checks: Check[];
    error: string | undefined;
    /** What flags added: `-e` values (null where one was not kept), the names of `-H` headers, and `-b`. */
    given?: {
        variables: Record<string, string | null>;
        headers: string[];
        body: boolean;
    };
}
interface History {
    /** This workspace's runs, newest first. It reads no bodies. */
    list(filter?: {
        file?: string;
        name?: string;
        limit?: number;
    }): HistoryEntry[];
    /** The newest run of each request in this workspace. */
    latest(): HistoryEntry[];
    get(id: number): HistoryRecord | undefined;
    /** Returns how many runs were removed. */
    clear(filter?: {
        file?: string;
        name?: string;
    }): number;
}
/** Standard output or standard error. */
interface Output {
    readonly isTerminal: boolean;
    /** True once its reader has gone, as after `| head`. */
    readonly isClosed: boolean;
    /** Follows `NO_COLOR` and `FORCE_COLOR`. */
    readonly color: boolean;
    colors(): Promise<Colors>;
    /** Blocks until all is written. A closed pipe fires `app.signal`. */
    write(data: string | Uint8Array): void;
}
/** What a renderer or command can ask of hail. */
interface App {
    readonly version: string;
    readonly flags: Flags;
    readonly settings: Settings;
    readonly plugins: Plugins;
    readonly secrets: Secrets;
    readonly history: History;
    /** Fires on Ctrl+C, SIGTERM, or when standard output is closed. */
    readonly signal: AbortSignal;
    readonly stdout: Output;
    readonly stderr: Output;
    /** The user's own folders. */
    readonly folders: {
        config: string;
        state: string;
    };
    /** The workspace's root folder, and the file or folder that was opened in it. */
    readonly root: string;
    readonly target: string;
    /** The requests named on the command line. */
    readonly selection: RequestSpec[];
    /** Reading these events runs the selection. */
    readonly events: AsyncIterable<RunEvent>;
    readonly profile: string | undefined;
    readonly profiles: string[];
    /** The models in `hail.toml`. */
    readonly models: ModelTable | undefined;
    /** Asks on the terminal. Undefined when there is none. */
    readonly prompt: Prompt | undefined;
    /** Writes to standard output. */
    write(data: string | Uint8Array): void;
    /** Prints data as JSON or YAML when `-o` asks for that. False means that the caller should print text. */
    print(data: unknown): Promise<boolean>;
    /** Prints an error or warning on standard error, masked. */
    report(problem: Diagnostic, severity?: "error" | "warning"): Promise<void>;
    /** Sends warnings that belong to no run to `listener` and not to standard error. */
    onWarning(listener: (warning: Diagnostic) => void): void;
    /** Reads the collections at `path`, by default the target. A broken file comes with its `error`. */
    list(path?: string): Promise<Collection[]>;
    /** The named requests of a file, or all of them. Throws when the file is broken or a name is unknown. */
    select(file: string, names?: string[]): Promise<RequestSpec[]>;
    /** Validates request keys: a new request, or changes (undefined removes a key) to `base`. */
    createRequest(keys: Table, base?: RequestSpec): RequestSpec;
    /** The requests with their dependencies, in the order in which they would run. */
    plan(specs: RequestSpec[]): Promise<RequestSpec[]>;
    /** Runs requests in order, with shared variables and cookies. Leaving the loop cancels the run. */
    run(specs: RequestSpec[], options?: RunOptions): AsyncIterable<RunEvent>;
    /** Sends one request with only `-H`, `-k`, `--proxy` and `--timeout`: no variables, hooks, auth or redirects. */
    send(request: RequestInit): Promise<Response>;
    preview(spec: RequestSpec, options?: PreviewOptions): Promise<Preview>;
    /** The variables that files define or these requests use. */
    variables(specs: RequestSpec[], options?: PreviewOptions): Promise<VariableReport[]>;
    /** Saves a value for later runs with the active profile. Undefined forgets it. */
    save(name: string, value: string | undefined): void;
    /** Forgets this workspace's saved values, cookies and cached tokens. */
    forget(): void;
    /** Switches profile, and remembers the choice. */
    useProfile(name: string | undefined): void;
    /** Reads `hail.toml`, profiles and env files again. */
    reload(): Promise<void>;
    /** The command line of the user's editor. One that the workspace names needs trust. */
    editor(prompt?: Prompt): Promise<string | undefined>;
    /** The same flags, in the workspace of another file or folder. */
    open(path: string): Promise<App>;
    /** Shows this app with the renderer that flags and settings choose, and returns the exit code. */
    render(selection?: RequestSpec[], options?: Pick<RunOptions, "profile" | "variables">): Promise<number>;
}
/** Writes every byte to a descriptor, through short writes and a full non-blocking pipe. */
declare function writeAll(descriptor: number, data: Uint8Array | string): void;
/** A file that replaces the old one only on `commit`, so a failure leaves the old one whole. */
declare class AtomicFile {
    private readonly path;
    private readonly target;
    private readonly temporary;
    private descriptor;
    constructor(path: string, mode?: number);
    /** Replaces a whole file in one step. */
    static write(path: string, data: Uint8Array | string, mode?: number): void;
    write(data: Uint8Array | string): void;
    commit(): void;
    readonly discard: () => void;
    private attempt;
    private close;
}
/** The keys that a scheme takes. A list names the choices of an optional key. */
type AuthKeys = Record<string, "required" | "optional" | readonly string[]>;
type AuthOptions<Keys extends AuthKeys> = {
    -readonly [Key in keyof Keys]: Keys[Key] extends "required" ? string : (Keys[Key] extends readonly string[] ? Keys[Key][number] : string) | undefined;
};
/**
 * Checks an `auth` table and gives its values as text. An empty value counts as missing, a list is joined
 * with spaces, and an unknown key is a warning.
 * @example const { secret, header } = readAuth(options, context, { secret: "required", header: "optional" });
 */
declare function readAuth<const Keys extends AuthKeys>(options: Table, context: Pick<Context, "spec" | "warn">, keys: Keys): AuthOptions<Keys>;
declare const NAMES: readonly ["bold", "dim", "red", "green", "yellow", "blue", "magenta", "cyan"];
/** Text styles. Each returns its text unchanged when colour is off. */
type Colors = Record<(typeof NAMES)[number], (text: string) => string> & {
    enabled: boolean;
};
declare const NO_COLORS: Colors;
/** Importing picocolors sets up `process.stdout`, which costs as much as a whole request. */
declare function loadColors(enabled: boolean): Promise<Colors>;
/** One place where two JSON values differ. A side is undefined where it has nothing. */
interface Change {
    /** Such as `users[0].name`; `@` is the whole value. */
    path: string;
    /** Print these with `stringifyJson`, which keeps the digits that a number was written with. */
    left: Json | undefined;
    right: Json | undefined;
}
/** One line of a side-by-side view. A side is undefined where only the other has a line. */
interface ComparisonRow {
    left: string | undefined;
    right: string | undefined;
    same: boolean;
}
interface Comparison {
    kind: "json" | "text" | "binary";
    same: boolean;
    /** For JSON, the differences by path. */
    changes: Change[];
    /** Both bodies, lined up. The text is not yet safe for a terminal. */
    rows(): ComparisonRow[];
}
/**
 * Compares JSON by structure and other text by line. `ignore` lists JSON paths to leave out:
 * `meta.time`, `items[*].id`, or `..updatedAt` for a key at any depth.
 */
declare function compareContent(left: Content, right: Content, options?: {
    ignore?: readonly string[];
}): Comparison;
/** Where content came from, for queries that need more than its bytes. */
interface ContentOrigin {
    url?: URL;
    headers?: HeaderList;
    /** The headers of the redirects and challenges that led to it, oldest first. */
    hops?: readonly HeaderList[];
}
/** A body held in memory. It converts between bytes, text and JSON once, and only when asked. */
declare class Content {
    readonly contentType: string;
    readonly origin: ContentOrigin;
    private cachedBytes;
    private cachedText;
    private cachedCharset;
    private cachedJson;
    /** True when made by `Content.of`: the result of a query or model, not bytes from a server. */
    isValue: boolean;
    constructor(data: Uint8Array | string, contentType?: string, origin?: ContentOrigin);
    /** Wraps a JSON value without serialising it. */
    static of(value: unknown, origin?: ContentOrigin): Content;
    get bytes(): Uint8Array;
    /** The content type in lower case, without its parameters. */
    get mediaType(): string;
    /** The encoding named by a BOM, the content type, or an HTML or XML declaration; else UTF-8. */
    get charset(): string;
    /** True when the start of the bytes does not read as text. */
    get isBinary(): boolean;
    text(): string;
    /** The parsed body. Throws a `RequestError` that says what the body is when it is not JSON. */
    json(): Json;
    /** Its type or its first character says JSON. The plain text `42` parses, but does not claim to be. */
    get claimsJson(): boolean;
    get isJson(): boolean;
    private describe;
}
type Question = {
    kind: "text";
    message: string;
    initial?: string;
    secret?: boolean;
} | {
    kind: "select";
    message: string;
    choices: string[];
    initial?: string;
}
/** The answer is "yes" or "no". `details` is what the user is agreeing to. */
 | {
    kind: "confirm";
    message: string;
    details?: string[];
};
/** Asks the user. Rejects with a `CancelledError` when they back out. */
type Prompt = (question: Question) => Promise<string>;
/** JSON values kept between runs, for this plugin, workspace and profile. */
interface Cache {
    get(key: string): unknown;
    set(key: string, value: unknown): void;
    delete(key: string): void;
}
/** What a hook can ask of hail while one request runs. */
interface Context {
    /** Fires when the user cancels. */
    readonly signal: AbortSignal;
    readonly spec: RequestSpec;
    readonly profile: string | undefined;
    /** The workspace's root folder. */
    readonly root: string;
    readonly flags: Flags;
    readonly settings: Settings;
    readonly plugins: Plugins;
    /** The request is only being looked at: run nothing and ask nothing. */
    readonly preview: boolean;
    /** The request will be printed and not sent: fetch no tokens. */
    readonly dryRun: boolean;
    /** True when `prompt` can reach a person. */
    readonly interactive: boolean;
    /** What the user types into a live connection, when the renderer offers that. */
    readonly input: AsyncIterable<string | Uint8Array> | undefined;
    /** For a variable source that is asked for `$(command)`: the trusted command's text and values. */
    readonly command?: Piece[];
    readonly variables: {
        get(name: string): Promise<string | undefined>;
        /** For the rest of the run, and saved for later ones. The value is data: it is never expanded. */
        set(name: string, value: string): void;
    };
    readonly cache: Cache;
    /** Fills in `{{variables}}`. With `json`, values that land inside a JSON string are escaped. */
    fill(text: string, as?: "text" | "json"): Promise<string>;
    /** Fills in and compiles a query: `prefix:…`, `$(command)` or JMESPath. */
    query(expression: string): Promise<Query>;
    /** The absolute path of a file that a request names. One outside the workspace needs trust. */
    file(ref: FileRef): Promise<string>;
    /** A string asks for a line of text. Throws a `UsageError` when there is no terminal. */
    prompt(question: Question | string): Promise<string>;
    /** Sends a side request with this request's TLS and proxy settings, and no hooks, auth or redirects. */
    send(request: RequestInit): Promise<Response>;
    /** From `postResponse` on: sends this request again, changed, through its auth, cookies and redirects. */
    resend(change?: (request: Request) => void): Promise<Response>;
    /** Opens a socket with this request's TLS, proxy and `resolve` settings, for a protocol of your own. */
    connect(url: URL, options: {
        secure: boolean;
        alpn?: string[];
    }): Promise<Duplex & {
        timings: Timings;
    }>;
    /** The exchange of another request, by name, which is run first if need be. Undefined in a preview. */
    exchangeOf(name: string): Promise<Exchange | undefined>;
    /** Masks a value in history, reports and `-v`. */
    secret(value: string): void;
    /** Records an assertion's result. */
    check(check: Check): void;
    /** Runs after the whole body or stream has passed without an error, and may still `check`. */
    onEnd(callback: (exchange: Exchange) => void | Promise<void>): void;
    /** Shown with `-v`. */
    log(text: string): void;
    /** Always shown, on stderr or in the TUI. */
    notice(text: string): void;
    warn(warning: Diagnostic | string): void;
}
/** Takes a credential's value, and gives the name of the variable that stands for it. */
type CredentialNamer = (suggested: string, value: string) => string;
/**
 * Gives request keys in which each credential that was written out is a `{{variable}}`.
 * With those variables set, the request is the same on the wire.
 * `variables` gains the names that already stand where a credential would, whatever they are called.
 */
declare function replaceCredentials(keys: Table, namer: CredentialNamer, variables?: Set<string>): Table;
/** A path as the user would type it: relative when it is under the current folder. */
declare function displayPath(path: string): string;
/** Lays out an error or warning with its place, its line and its hint. Ends with a newline. */
declare function formatDiagnostic(problem: Diagnostic, severity?: "error" | "warning", colors?: Colors): string;
/** `did you mean "bearer"?` when one of `known` is close to `word`. */
declare function didYouMean(word: string, known: Iterable<string>): string | undefined;
/** A place in a file. Lines and columns count from 1. */
interface Position {
    file: string;
    line: number;
    column: number;
    /** How many characters to underline. */
    length?: number;
    /** The text of the line, shown under the message. */
    text?: string;
}
/** Anything that can be reported the way a compiler would: an error or a warning. */
interface Diagnostic {
    message: string;
    hint?: string;
    position?: Position;
}
interface ErrorDetails {
    /** What to do about it. */
    hint?: string;
    position?: Position;
    cause?: unknown;
}
/** A failure that hail can explain. It is shown with no stack trace and is never blamed on a plugin. */
declare abstract class HailError extends Error implements Diagnostic {
    abstract readonly exitCode: number;
    hint?: string;
    position?: Position;
    constructor(message: string, details?: ErrorDetails);
}
/**
 * hail could not start the request: usage, a bad file, a missing variable, no trust.
 * @example throw new UsageError('auth needs "secret"', { position: context.spec.locate("auth") });
 */
declare class UsageError extends HailError {
    readonly exitCode = 2;
}
/** The request was tried and failed. */
declare class RequestError extends HailError {
    readonly exitCode = 1;
}
/** The user stopped the work. */
declare class CancelledError extends HailError {
    readonly exitCode = 130;
    constructor(message?: string);
}
/** The message of anything that was thrown. */
declare function messageOf(error: unknown): string;
/** The `code` of a system error, such as `ENOENT`. */
declare function codeOf(error: unknown): string | undefined;
/** Keeps a `HailError`, and wraps anything else so that it prints without a stack. */
declare function toHailError(error: unknown): HailError;
/** The result of one assertion. */
interface Check {
    expression: string;
    passed: boolean;
    /** Why it failed, with the values that were compared. */
    message?: string;
    /** It looks at the status, so a status of 400 and up is no longer a failure by itself. */
    coversStatus?: boolean;
    position?: Position;
}
/** One request and what came of it. It fills in as events arrive, and is whole at `result`. */
interface Exchange {
    /** With profile and workspace defaults, and flags, applied. */
    spec: RequestSpec;
    /** False for a dependency. */
    requested: boolean;
    profile: string | undefined;
    /** Milliseconds since 1970. */
    startedAt: number;
    /** The last request sent, or the one that a dry run would send. */
    request?: Request;
    response?: Response;
    /** The body after models and before filters. Only its first 5 MB, unless a hook held all of it. */
    body?: Content;
    truncated: boolean;
    /** Bytes of body received, after decompression. */
    size: number;
    duration: number;
    checks: Check[];
    /** `failed` had an answer, but a bad status or assertion. `error` and `skipped` say why in `error`. */
    outcome: "running" | "passed" | "failed" | "error" | "skipped" | "cancelled";
    error?: HailError;
    /** The plugins that touched it, each as `name (hook)`. */
    plugins: string[];
}
/** What a run reports, in order. Every `start` is followed by its `result`. */
type RunEvent = 
/** The requests that will run, dependencies first. */
{
    type: "plan";
    steps: RequestSpec[];
} | {
    type: "start";
    exchange: Exchange;
}
/** About to go on the wire: once for each redirect, auth round and retry. */
 | {
    type: "request";
    exchange: Exchange;
    request: Request;
}
/** A response that was not the last: a redirect, a challenge, or a try that will be repeated. */
 | {
    type: "hop";
    exchange: Exchange;
    response: Response;
}
/** The final response's head, after the post-response hooks. What is to be shown follows. */
 | {
    type: "response";
    exchange: Exchange;
    response: Response;
} | {
    type: "chunk";
    exchange: Exchange;
    bytes: Uint8Array;
} | {
    type: "message";
    exchange: Exchange;
    message: Message;
} | {
    type: "upload";
    exchange: Exchange;
    sent: number;
    total: number;
} | {
    type: "result";
    exchange: Exchange;
} | {
    type: "warning";
    exchange?: Exchange;
    warning: Diagnostic;
}
/** With no `exchange`, the run as a whole could not start. */
 | {
    type: "error";
    exchange?: Exchange;
    error: HailError;
}
/** A `notice` is for everyone, `debug` for `-v`. */
 | {
    type: "log";
    exchange?: Exchange;
    level: "notice" | "debug";
    text: string;
};
/** The exit code that an event calls for. The highest of a run is the run's. */
declare function exitCodeOf(event: RunEvent): number;
/** A JSON value. Integers past 2^53 are `bigint`, so that they keep their digits. */
type Json = null | boolean | number | bigint | string | Json[] | {
    [key: string]: Json;
};
/** `JSON.parse`, with big integers kept exact. Only documents that have one pay for it. */
declare function parseJson(text: string): Json;
/** Parses a large ASCII document straight from its bytes. Undefined means that `parseJson` must decide. */
declare function parseJsonInPlace(bytes: Uint8Array): Json | undefined;
/** Indented text grows with the square of the depth, so it is checked before a value is printed. */
declare function checkNesting(value: unknown, depth?: number): void;
/** `JSON.stringify` that writes a `bigint` as its digits and `undefined` as null. */
declare function stringifyJson(value: unknown, indent?: number): string;
/** True for a plain object: not null, a list or a date. */
declare function isTable(value: unknown): value is Record<string, unknown>;
type Pair = readonly [name: string, value: string];
/** Headers as they are on the wire: order, letter case and repeats are kept. Lookups ignore case. */
declare class HeaderList implements Iterable<Pair> {
    private pairs;
    constructor(pairs?: Iterable<Pair>);
    /** The value, with repeats joined by a comma, or null as in `fetch`. */
    get(name: string): string | null;
    getAll(name: string): string[];
    has(name: string): boolean;
    /** Replaces the header where it stands, or adds it at the end. */
    set(name: string, value: string): void;
    append(name: string, value: string): void;
    delete(name: string): void;
    /** Lower-case names. Repeats are joined, except `set-cookie`, which cannot be and is always a list. */
    toJSON(): Record<string, string | string[]>;
    [Symbol.iterator](): Iterator<Pair>;
}
/**
 * Indents JSON token by token, so digits, key order and duplicate keys stay as they came.
 * It takes UTF-8 in chunks of any size, and does not validate.
 */
declare class JsonIndenter {
    private readonly options;
    private output;
    private readonly inObject;
    private inString;
    private escaped;
    private inWord;
    private justOpened;
    private expectsKey;
    /** An `indent` of 0 writes compact JSON. */
    constructor(options?: {
        indent?: number;
        color?: boolean;
    });
    /** The result is valid until the next call. */
    push(input: Uint8Array): Uint8Array;
    /** What must follow the last chunk. */
    end(): string;
}
/** Indents a whole JSON text. See `JsonIndenter`. */
declare function indentJson(text: string, options?: {
    indent?: number;
    color?: boolean;
}): string;
type Awaitable<T> = T | Promise<T>;
/** The result of a function whose return value may be left out. */
type Optional<T> = Awaitable<T | void>;
declare const API_VERSION = 1;
type Send = (request: Request) => Promise<Response>;
/** Wraps the send. `options` is the request's `auth` table, with variables filled in. */
type AuthScheme = (request: Request, send: Send, options: Table, context: Context) => Awaitable<Response>;
/** Carries requests whose URL has this scheme. Auth wraps it as it wraps HTTP. */
type Protocol = (request: Request, context: Context) => Awaitable<Response>;
interface Renderer {
    name: string;
    /** It browses the workspace and starts runs by itself, so hail needs no request to be named. */
    interactive?: boolean;
    /** It shows `error` and `warning` events itself. Otherwise hail prints them on standard error. */
    reportsProblems?: boolean;
    /** May return an exit code. Otherwise the results that `app.events` gave decide it. */
    render(app: App): Optional<number>;
}
interface Flag {
    /** Without dashes: `max-events`. */
    name: string;
    short?: string;
    /** The value's name in help, such as `FILE`. Without it the flag is a switch. */
    value?: string;
    choices?: readonly string[];
    summary: string;
}
interface Command {
    summary: string;
    /** What follows the command's name: `FILE [NAME…]`. */
    usage?: string;
    flags?: readonly Flag[];
    /** `variables` adds `-e`, `-p` and the like; `requests` adds those and the flags that shape a request. */
    accepts?: "variables" | "requests";
    examples?: readonly string[];
    /** It runs what plugins contribute, so the workspace's are loaded first, if they are trusted. */
    usesPlugins?: boolean;
    /** The file or folder whose workspace `app` should open. The default is the current folder. */
    target?(args: string[], flags: Flags): string | undefined;
    /** May return an exit code. */
    run(args: string[], app: App): Optional<number>;
}
/** A run of a filled-in text: as its author wrote it, or a variable's value, which needs escaping. */
interface Piece {
    text: string;
    isValue: boolean;
}
interface Query {
    /** A JSON value, or `Content` for bytes that are to pass as they are. Null or undefined is no match. */
    run(input: Content, context?: Context): Awaitable<unknown>;
    /** For a model: each match as a source of its own. Undefined when the matches are plain values. */
    parts?(input: Content): Awaitable<Content[] | undefined>;
    /** For a failed assertion: the values that were compared. */
    explain?(input: Content): string | undefined;
    /** The top-level keys that it reads, or undefined when it may read any. */
    reads?: readonly string[];
}
/** A query language, chosen by its name as a prefix: `css:h1::text`. */
interface QueryLanguage {
    /** `source.text` is all the pieces joined, without the prefix. Throws a `UsageError` for bad syntax. */
    compile(source: {
        text: string;
        pieces: Piece[];
    }, plugins: Plugins): Awaitable<Query>;
}
/** A JMESPath function. */
interface QueryFunction {
    /**
     * One entry for each argument: `any`, `number`, `string`, `boolean`, `null`, `array`, `object`,
     * `array<number>`, `array<string>` or `expression`. Join choices with `|`. End with `?` for an optional
     * argument, or `...` for one that repeats. An integer past 2^53 reaches a `number` as the nearest double;
     * ask for `exact-number` to get it as a `bigint`. A `lazy` argument arrives as a function that gives its value.
     */
    signature: readonly string[];
    summary?: string;
    /** Arguments have been checked against the signature. An `expression` arrives as a function. Not async. */
    call(...args: never[]): unknown;
}
/** What a model's parsers and steps are given. */
interface ModelContext {
    /** The named sources; `main` is the body. */
    sources: Map<string, Content>;
    /** The fields found so far. Empty in a `prepare` step. */
    item: Table;
    plugins: Plugins;
}
/** Converts one value of a model's field, chosen with `as`. `options` is the field's table. */
type FieldParser = (value: unknown, options: Table, model: ModelContext) => Awaitable<unknown>;
/** A model's step, chosen with `use`. In `prepare` it returns a source; in `process` it changes `item`. */
type ModelStep = (options: Table, model: ModelContext) => Awaitable<unknown>;
/** Reads one request from pasted text, such as a curl command, and gives its keys. It runs nothing. */
type Importer = (text: string, warn?: (message: string) => void) => Awaitable<Table>;
/** Writes one request in another tool's language, for `hail export --to`. It runs nothing. */
type Exporter = (spec: RequestSpec, app: App, warn?: (message: string) => void) => Awaitable<string>;
/** What plugins contribute by name. */
interface Contributions {
    auth: AuthScheme;
    commands: Command;
    formats: Format;
    protocols: Protocol;
    queries: QueryLanguage;
    functions: QueryFunction;
    parsers: FieldParser;
    steps: ModelStep;
    importers: Importer;
    exporters: Exporter;
}
type Plugin = {
    [Kind in keyof Contributions]?: Record<string, Contributions[Kind]>;
} & {
    name: string;
    apiVersion?: number;
    /** Changes the request before auth sees it. */
    preRequest?(request: Request, context: Context): Awaitable<unknown>;
    /** Runs when the head has arrived, before anything is shown. */
    postResponse?(response: Response, context: Context): Awaitable<unknown>;
    /** Asked for names that no file, flag or saved value has. */
    variableSource?(name: string, context: Context): Awaitable<string | undefined>;
    renderer?: Renderer;
};
/**
 * Gives a plugin its types.
 * @example
 * export default definePlugin({
 *   name: "trace",
 *   preRequest: (request) => request.headers.set("X-Trace", "on"),
 * });
 */
declare function definePlugin(plugin: Plugin): Plugin;
/**
 * Makes text safe for a terminal: control characters are shown, never obeyed.
 * @example printable("\x1b[2J") // "␛[2J"
 */
declare function printable(text: string): string;
/** @example formatSize(1536) // "1.5 kB" */
declare function formatSize(bytes: number): string;
/** @example formatDuration(1250) // "1.25 s" */
declare function formatDuration(milliseconds: number): string;
/** Lines up rows of cells in columns, two spaces apart. Cells may be coloured. */
declare function formatTable(rows: readonly (readonly string[])[]): string;
/** Bytes in memory, or a file that is read while it is sent. */
type BodyPart = Uint8Array | {
    path: string;
    size: number;
};
/** TLS settings, with absolute paths. */
interface TlsSettings {
    certFile?: string;
    keyFile?: string;
    caFile?: string;
    passphrase?: string;
    insecureSkipVerify?: boolean;
}
/** How to reach the server. */
interface ConnectionSettings {
    tls?: TlsSettings;
    /** A proxy URL. Empty means none; undefined leaves it to the environment. */
    proxy?: string;
    unixSocket?: string;
    /** Addresses by `host` or `host:port`. */
    resolve?: Record<string, string>;
    httpVersion?: "1.0" | "1.1" | "2";
    /** Seconds without a byte; 0 is no limit. Undefined means 30, or no limit for a stream. */
    timeout?: number;
}
interface RequestInit {
    method?: string;
    url: URL | string;
    headers?: Iterable<Pair>;
    body?: Uint8Array | string | readonly BodyPart[];
    connection?: ConnectionSettings;
    /** The path and query exactly as written, where `URL` would normalise them. */
    target?: string;
}
/** A request with its variables filled in. Hooks change it in place. */
declare class Request {
    method: string;
    url: URL;
    headers: HeaderList;
    connection: ConnectionSettings;
    private parts;
    private readonly written;
    constructor(init: RequestInit);
    /** The path and query that go on the wire: as written, until a hook changes that part of `url`. */
    get target(): string;
    /** The whole URL as it is sent. */
    get href(): string;
    get body(): readonly BodyPart[] | undefined;
    /** Replaces the body, and keeps a Content-Length header true. */
    set body(body: RequestInit["body"]);
    /** The body's length in bytes. */
    get size(): number;
    /** The body in chunks, in constant memory. It can be read any number of times. */
    stream(): AsyncGenerator<Uint8Array>;
    /** The whole body in memory; empty when there is none. */
    bytes(): Promise<Uint8Array>;
    clone(): Request;
}
/** The most that any one body may take in memory, in megabytes. */
declare const MAX_HELD_MB: number;
/** Milliseconds spent in each phase. `firstByte` and `total` count from the start of the request. */
interface Timings {
    dns: number;
    connect: number;
    tls: number;
    firstByte: number;
    total: number;
}
/** One event, line or frame of a live protocol. */
interface Message {
    /** `info` is a remark about the connection, such as its close code. */
    direction: "received" | "sent" | "info";
    data: string | Uint8Array;
    /** Milliseconds since 1970. */
    time: number;
    /** The event's type and id, where the protocol has them. */
    event?: string;
    id?: string;
    /** True when the same data also passes as bytes of the body, so it must not be printed twice. */
    inBody?: boolean;
}
type ResponseStream = AsyncIterable<Uint8Array | Message> | Iterable<Uint8Array | Message>;
interface ResponseInit {
    request: Request;
    status: number;
    statusText?: string;
    httpVersion?: string;
    headers?: Iterable<Pair>;
    stream?: ResponseStream;
    streaming?: boolean;
    timings?: Timings;
    /** Ends the connection at once, even while `stream` is waiting. */
    close?: () => void;
}
/** A response whose head has arrived. Its body is a stream until someone asks for `content()`. */
declare class Response {
    /** The request as it went on the wire. */
    readonly request: Request;
    status: number;
    statusText: string;
    httpVersion: string;
    readonly headers: HeaderList;
    readonly trailers: HeaderList;
    readonly timings: Timings;
    /** The redirects and challenges that led to it, oldest first. Their bodies are gone. */
    hops: readonly Response[];
    /** The decompressed body, or a protocol's messages. It is read once; a hook may wrap it. */
    stream: ResponseStream;
    /** True for a live response: it is shown as it arrives, and has no timeout unless one was given. */
    streaming: boolean;
    /** What `content()` gave last, if it was called. */
    held: Content | undefined;
    /** Set by a hook to change what is displayed, and nothing else. */
    shown: Content | undefined;
    /** Bytes that `content()` has read. */
    received: number;
    readonly close: () => void;
    private reading;
    constructor(init: ResponseInit);
    /** For making `Content` that queries such as `header:` can read. */
    get origin(): ContentOrigin;
    /** True while `content()` waits for the server. */
    get isReading(): boolean;
    /** Reads the whole body into memory, once. */
    content(): Promise<Content>;
    bytes(): Promise<Uint8Array>;
    text(): Promise<string>;
    json(): Promise<unknown>;
    /** Replaces the body for later hooks, assertions, history and display. */
    replace(content: Content): void;
    private collect;
}
/** What an item of a stream adds to the body: a chunk as it is, a received message as one line. */
declare function bodyBytes(item: Uint8Array | Message): Uint8Array | undefined;
/** A quick first look, at a name or a whole text. Most have no such word, and need no closer one. */
declare function mayNameSecret(text: string): boolean;
/**
 * True for a variable, header or field that is named like a token, password, secret or key.
 * @example isSecretName("X-Api-Key") // true; "keyword" and "tokenUrl" are not
 */
declare function isSecretName(name: string): boolean;
/** Some headers are named like a key and carry no credential. */
declare function isCredentialHeader(name: string): boolean;
type FileEncoding = "utf-8" | "utf-16le" | "utf-16be" | "windows-1252";
/** A text file, decoded, that can turn an offset into a line and column. */
declare class SourceFile {
    readonly path: string;
    readonly text: string;
    readonly encoding: FileEncoding;
    readonly bom: boolean;
    private lineStarts;
    constructor(path: string, text: string, encoding?: FileEncoding, bom?: boolean);
    /** Reads a file as editors save it: UTF-8 or UTF-16, with or without a BOM, or Windows-1252. */
    static read(path: string, maxMegabytes?: number): SourceFile;
    static decode(path: string, bytes: Uint8Array): SourceFile;
    /** The bytes of `text` in this file's encoding, for writing an edit back. */
    encode(text: string): Uint8Array;
    /** Legacy code pages cannot be told apart, so the guess is always reported. */
    get encodingWarning(): Diagnostic | undefined;
    positionAt(offset: number, length?: number): Position;
}
/** Turns a failed file operation into a plain sentence: `cannot read a.toml: permission denied`. */
declare function fileError(verb: string, path: string, error: unknown, position?: Position): UsageError;
type KeyPath = readonly (string | number)[];
type Table = Record<string, unknown>;
/** A path as a file wrote it. It may hold variables, and is relative to `folder`. */
interface FileRef {
    path: string;
    folder: string;
    /** The user typed it as a flag, so it needs no trust. */
    typed?: boolean;
}
interface VariableSpec {
    /** The definition, or the active option's. */
    value: string;
    interactive?: boolean;
    secret?: boolean;
    description?: string;
    options?: string[];
    /** Indexes into `options`. */
    aliases?: Record<string, number>;
    locate?(): Position | undefined;
}
interface MultipartField {
    name: string;
    value?: string;
    file?: FileRef;
    type?: string;
    filename?: string;
}
/** Text, or a file: sent untouched, or with its variables filled in when `template` is set. */
type BodyPartSpec = string | {
    file: FileRef;
    template?: boolean;
    encoding?: string;
};
type BodySpec = {
    kind: "text";
    text: string;
}
/** `text` is JSON with placeholders. A table keeps its key order and digits. */
 | {
    kind: "json";
    text: string;
} | {
    kind: "form";
    fields: Pair[];
} | {
    kind: "multipart";
    fields: MultipartField[];
} | {
    kind: "file";
    file: FileRef;
} | {
    kind: "graphql";
    query: string;
    variables?: string;
    operationName?: string;
    connectionParams?: string;
} | {
    kind: "parts";
    parts: BodyPartSpec[];
};
/** One step of a WebSocket script. */
interface MessageSpec {
    name?: string;
    /** A table in the file arrives here as JSON text, with `type` set to `json`. */
    send?: string;
    type?: "text" | "json" | "binary";
    /** A query that a received message must satisfy. Empty takes any one message. */
    expect?: string;
    timeout?: number;
}
/** The keys of a request, validated, with variables not yet filled in. `[defaults]` has the same keys. */
interface RequestKeys {
    name?: string;
    description?: string;
    tags?: string[];
    method?: string;
    url?: string;
    params?: Pair[];
    headers?: Pair[];
    body?: BodySpec;
    auth?: Table & {
        type: string;
    };
    variables?: Record<string, VariableSpec>;
    timeout?: number;
    followRedirects?: boolean;
    httpVersion?: "1.0" | "1.1" | "2";
    proxy?: string;
    unixSocket?: FileRef;
    resolve?: Record<string, string>;
    tls?: {
        certFile?: FileRef;
        keyFile?: FileRef;
        caFile?: FileRef;
        passphrase?: string;
        insecureSkipVerify?: boolean;
    };
    cookies?: boolean;
    history?: boolean;
    confirm?: boolean;
    dependsOn?: string[];
    retry?: {
        times?: number;
        delay?: number;
    };
    extract?: Record<string, string>;
    assert?: string[];
    schema?: FileRef;
    expectedStatusCodes?: string[];
    expectedBodyExact?: string;
    expectedBodyContains?: string[];
    expectedBodyPattern?: string;
    expectedBodyFields?: Record<string, string>;
    filter?: string;
    query?: string;
    model?: string;
    streaming?: boolean;
    reconnect?: boolean;
    maxEvents?: number;
    maxSeconds?: number;
    messages?: MessageSpec[];
    subprotocols?: string[];
    proto?: FileRef[];
    importPaths?: FileRef[];
}
/** Something read from a file that can say where each of its keys stands. */
interface Located {
    /** The position of the value at `path`, or of the nearest thing around it. */
    locate(...path: KeyPath): Position | undefined;
}
/** Extraction models as written. The plugin that runs them validates them. */
interface ModelTable extends Located {
    models: Table;
    folder: string;
}
/** A request as its file describes it, with the file's `[defaults]` applied. */
interface RequestSpec extends RequestKeys, Located {
    /** The same after a reload, while the file and name are. */
    id: string;
    name: string;
    method: string;
    url: string;
    /** Absolute. Undefined for a request typed on the command line. */
    file: string | undefined;
    /** Its place among the file's requests. */
    index: number;
    /** The request's own keys as the format gave them, `x-…` keys included. */
    written: Table;
    fileVariables: Record<string, VariableSpec>;
    /** The file's models, then the workspace's. */
    models: ModelTable[];
}
/** With `request`, an index, it is shown on a run only when that request is among those named. */
type FileWarning = Diagnostic & {
    request?: number;
};
interface Collection {
    /** The file's name without its extension. */
    name: string;
    file: string;
    /** The name of the format that read it. */
    format: string;
    requests: RequestSpec[];
    warnings: FileWarning[];
    /** Why the file could not be read. It then has no requests. */
    error?: HailError;
    source?: SourceFile;
}
/** Offsets into a file's text. */
interface Span {
    start: number;
    end: number;
    /** Where the value's key stands. */
    key?: {
        start: number;
        end: number;
    };
}
/** What a format makes of a file. */
interface Document {
    /** `{ variables, defaults, models, requests }`, a list of requests, or one request. */
    data: unknown;
    /** Where the value at `path` stands, if known. Called seldom, so it may be lazy. */
    locate(path: KeyPath): Span | undefined;
    warnings?: FileWarning[];
}
/** A file dialect that maps onto the one request schema. */
interface Format {
    /** With the dot: `[".yaml", ".yml"]`. */
    extensions: string[];
    /** Throws a `UsageError` with a position when the file is malformed. */
    parse(source: SourceFile): Document;
    /** For an extension that other tools share: could this text be a collection? Others are passed over. */
    sniff?(text: string): boolean;
    /** The file's text with these keys of request `index` changed (undefined removes), and all else kept. */
    edit?(source: SourceFile, index: number, changes: Table): string;
    /** The file's text with a request added at the end. */
    append?(source: SourceFile, request: Table): string;
    /** The text of a new file for `{ variables, defaults, requests }`. */
    stringify?(data: Table): string;
}
/** One part of a text with `{{placeholders}}`. */
type TemplatePart = string | {
    kind: "variable";
    name: string;
    raw: boolean;
    source: string;
} | {
    kind: "command";
    command: string;
    source: string;
};
interface TemplateSyntax {
    /** A variable's definition, where `$(command)` runs and `\$(` is a literal `$(`. */
    commands?: boolean;
    /** JSON text, where `\\{{x}}` is an escaped backslash and then a placeholder. */
    json?: boolean;
}
/** Splits a text into literal runs, placeholders and, in a definition, commands. */
declare function parseTemplate(text: string, syntax?: TemplateSyntax): TemplatePart[];
/** Writes text so that it reads back as itself: nothing in it expands or runs. */
declare function escapeTemplate(text: string, syntax?: TemplateSyntax): string;
export type { Flags, Settings, PluginInfo, Plugins, Secrets, RunOptions, VariableReport, Preview, PreviewOptions, HistoryEntry, HistoryRecord, History, Output, App };
export { AtomicFile };
export { type AuthKeys, type AuthOptions, readAuth };
export type { Colors };
export { type Change, type Comparison, type ComparisonRow, compareContent };
export { Content, type ContentOrigin };
export type { Question, Prompt, Cache, Context };
export { type CredentialNamer, replaceCredentials };
export { didYouMean, displayPath, formatDiagnostic };
export type { Diagnostic, ErrorDetails, Position };
export { CancelledError, HailError, messageOf, RequestError, UsageError };
export type { Check, Exchange, RunEvent };
export { isTable, type Json, parseJson, stringifyJson };
export { HeaderList, type Pair };
export { indentJson, JsonIndenter };
export type { API_VERSION, Send, AuthScheme, Protocol, Renderer, Flag, Command, Piece, Query, QueryLanguage, QueryFunction, ModelContext, FieldParser, ModelStep, Importer, Exporter, Contributions, Plugin };
export { definePlugin };
export { formatDuration, formatSize, formatTable, printable };
export type { BodyPart, ConnectionSettings, RequestInit, TlsSettings };
export { Request };
export type { Message, ResponseInit, ResponseStream, Timings };
export { MAX_HELD_MB, Response };
export { isSecretName };
export { type FileEncoding, fileError, SourceFile };
export type { KeyPath, Table, FileRef, VariableSpec, MultipartField, BodyPartSpec, BodySpec, MessageSpec, RequestKeys, Located, ModelTable, RequestSpec, FileWarning, Collection, Span, Document, Format };
export { escapeTemplate, parseTemplate, type TemplatePart, type TemplateSyntax };
