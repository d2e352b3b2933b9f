import { afterAll, describe, expect, test } from "bun:test";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { project } from "../support/hail.ts";
import { available, tinyproxy } from "../support/servers.ts";
import { liveServer, watch } from "./live/processes.ts";

const server = await liveServer("grpc-server.mjs");
afterAll(server.stop);
const host = (port = "port") => `127.0.0.1:${server.ports[port]}`;
const url = (method: string, port?: string) => `grpc://${host(port)}/shop.Orders/${method}`;
const call = (method: string, body: unknown, ...flags: string[]) =>
  project().run([url(method), "-b", typeof body === "string" ? body : JSON.stringify(body), ...flags]);

function withProtos(files: Record<string, string>) {
  const work = project(files);
  cpSync(join(import.meta.dir, "live/protos"), work.path("protos"), { recursive: true });
  return work;
}

const ORDER = {
  orderId: "-9223372036854775808",
  serial: "18446744073709551615",
  token: "AAEC/w==",
  state: "SHIPPED",
  dueAt: "2030-05-01T00:00:00Z",
  window: "1.500s",
  extra: { a: [1, null, "x", { b: true }] },
  attachment: { "@type": "type.googleapis.com/common.Money", currencyCode: "EUR", units: "5" },
  stock: "7",
  mask: "dueAt,extra",
  prices: { net: { currencyCode: "EUR", units: "12" } },
  sizes: [1, -2],
  weight: 0.1,
  rank: 0,
  phone: "",
};

describe("ProtoJSON", () => {
  test("every kind of field comes back as it went, with a schema from files", async () => {
    const request = {
      url: url("Echo", "barePort"),
      proto: "shop/orders.proto",
      importPaths: "protos",
      json: ORDER,
    };
    const result = await withProtos({ "a.json": JSON.stringify(request) }).run(["run", "a.json"]);
    expect(result).toMatchObject({ code: 0, stderr: "" });
    expect(result.json()).toEqual(ORDER);
  });

  test("and with a schema from reflection", async () => {
    expect((await call("Echo", ORDER)).json()).toEqual(ORDER);
  });

  test("a field goes by its name in the .proto file, even when reflection gives only camelCase", async () => {
    expect((await call("Echo", { order_id: "7" })).json()).toEqual({ orderId: "7" });
  });

  test("the server's own library reads a Timestamp, and a bare 64-bit integer, as they were meant", async () => {
    const result = await call("Inspect", '{"dueAt":"2030-05-01T00:00:00Z","orderId":9007199254740993}');
    expect(JSON.parse(result.json().text)).toEqual({
      dueAt: { seconds: String(Date.UTC(2030, 4, 1) / 1000) },
      orderId: "9007199254740993",
    });
  });

  test("an Any fetches its type by name, and one of an unknown type keeps its bytes", async () => {
    const order = { attachment: { "@type": "type.googleapis.com/promo.Coupon", code: "X" } };
    expect((await call("Echo", order)).json()).toEqual(order);
    expect((await call("Unknown", {})).json()).toEqual({
      attachment: { "@type": "example.test/no.Such", "@value": "CAE=" },
    });
  });

  test.each([
    ["Echo", { ordrId: 1 }, 'shop.Order has no field "ordrId"; did you mean "orderId"?'],
    ["Echo", { prices: { a: { unit: 1 } } }, 'no field "unit" (at prices); did you mean "units"?'],
    ["Echo", { state: "SHIPED" }, 'did you mean "SHIPPED"?'],
    ["Echo", { dueAt: "tomorrow" }, 'invalid timestamp: "tomorrow"'],
    ["Echo", { attachment: { "@type": "x/no.Such" } }, 'unknown type "x/no.Such"'],
    ["Echo", { token: "!!" }, "base64 (at token)"],
    ["Echo", [{}], "Echo takes one message"],
    ["Echo", "{oops", "not valid JSON"],
    ["Ecko", {}, 'shop.Orders has no method "Ecko"; did you mean "Echo"?'],
    ["../shop.Order5/Echo", {}, 'did you mean "shop.Orders"?'],
  ])("%s with %j is refused", async (method, body, message) => {
    expect(await call(method, body)).toMatchObject({
      code: 2,
      stdout: "",
      stderr: expect.stringContaining(message),
    });
  });
});

describe("calls", () => {
  test("a reply is a body for variables, assertions, extraction and filters", async () => {
    const work = project({
      "a.toml": `[[requests]]
        name = "First"
        url = "${url("Echo")}"
        json = { email = "{{who}}" }
        extract = { mail = "email" }
        assert = ["status == 200", "headers.\\"x-cost\\" == '3'", "contains(body.email, 'b')"]
        [[requests]]
        name = "Second"
        dependsOn = ["First"]
        url = "${url("Echo")}"
        json = { phone = "{{mail}}" }
        query = "phone"`,
    });
    expect(await work.run(["run", "a.toml", "Second", "-r", "-e", 'who=a"b'])).toMatchObject({
      code: 0,
      stdout: 'a"b\n',
    });
  });

  test("headers are metadata, and the timeout is a deadline", async () => {
    const result = await call("Metadata", {}, "-H", "X-Team: red", "-H", "key-bin: AAE=");
    expect(JSON.parse(result.json().text)).toMatchObject({
      "x-team": ["red"],
      "key-bin": [{ data: [0, 1] }],
      hasDeadline: true,
    });
    const work = withProtos({
      "a.toml": `url = "${url("Hang")}"\nproto = "protos/shop/orders.proto"\ntimeout = 0.2`,
    });
    const late = await work.run(["run", "a.toml"]);
    expect([late.code, late.json().status]).toEqual([1, "DEADLINE_EXCEEDED"]);
  });

  test("a GRPC line in .http carries auth, and a key in the query is not dropped in silence", async () => {
    const line = `GRPC ${host()}/shop.Orders/Metadata`;
    const work = project({
      "a.http": `${line}\nAuthorization: Basic ann pw\n\n{}\n###\n# @auth apiKey name=k value=sesame in=query\n${line}`,
    });
    const { stdout, stderr } = await work.run(["run", "a.http", "--all"]);
    expect(stdout).toContain(`Basic ${btoa("ann:pw")}`);
    expect(stderr).toContain("gRPC has no query string");
  });

  test("a status other than OK is exit 1, with its details and trailers", async () => {
    const result = await call("Fail", {}, "-o", "json");
    expect(result.code).toBe(1);
    expect(result.json()).toMatchObject({
      status: 404,
      statusText: "NOT_FOUND",
      trailers: { "grpc-status": "5", "x-trace": "t1" },
      body: {
        code: 5,
        message: "no such order: é 100%",
        details: [{ "@type": "type.googleapis.com/google.rpc.ErrorInfo", reason: "GONE" }],
      },
    });
  });

  test("a server stream prints a message a line, then its status and trailers", async () => {
    expect(await call("Count", { to: 2 })).toMatchObject({
      code: 0,
      stdout: '{"n":1}\n{"n":2}\n',
      stderr: "Status: OK\nx-total: 2\n",
    });
    const failed = await call("Count", '{"to":1,"ending":"fail"}');
    expect(failed).toMatchObject({ code: 1, stdout: '{"n":1}\n' });
    expect(failed.stderr).toMatch(/NOT_FOUND: no such order.*GONE.*x-trace: t1/s);
  });

  test("limits end a stream with success, even one that has sent nothing", async () => {
    expect(await call("Count", '{"to":5,"ending":"hang"}', "--max-events", "2", "-q", "n")).toMatchObject({
      code: 0,
      stdout: "1\n2\n",
    });
    expect(await call("Count", '{"ending":"hang"}', "--for", "0.1")).toMatchObject({ code: 0, stdout: "" });
  });

  test("a client stream takes a list, or lines of input", async () => {
    expect((await call("Sum", [{ n: 1 }, { n: 2 }])).json()).toEqual({ n: 3 });
    expect((await project().run([url("Sum")], { stdin: '{"n":4}\n\n{"n":5}\n' })).json()).toEqual({ n: 9 });
    const bad = await project().run([url("Sum")], { stdin: '{"n":4}\n{"m":5}\n' });
    expect(bad).toMatchObject({ code: 2, stdout: "", stderr: expect.stringContaining('no field "m"') });
  });

  test("a two-way stream answers each line before the next is typed", async () => {
    using hail = watch(project(), [url("Chat")]);
    hail.child.stdin.write('{"text":"a"}\n');
    await hail.printed('{"text":"A"}\n');
    hail.child.stdin.write('{"text":"b"}\n');
    hail.child.stdin.end();
    expect(await hail.finished()).toMatchObject({ code: 0, stdout: '{"text":"A"}\n{"text":"B"}\n' });
  });

  test("Ctrl+C cancels a stream", async () => {
    using hail = watch(project(), [url("Count"), "-b", '{"to":1,"ending":"hang"}']);
    await hail.printed("\n");
    hail.child.kill("SIGINT");
    expect(await hail.finished()).toEqual({
      code: 130,
      stdout: '{"n":1}\n',
      stderr: "Stream cancelled by user\n",
    });
  });

  test("a dropped connection is an error that keeps what had arrived", async () => {
    const doomed = await liveServer("grpc-server.mjs");
    using hail = watch(project(), [
      `grpc://127.0.0.1:${doomed.ports.port}/shop.Orders/Count`,
      "-b",
      '{"to":1,"ending":"hang"}',
    ]);
    await hail.printed("\n").finally(doomed.stop);
    expect(await hail.finished()).toEqual({
      code: 1,
      stdout: '{"n":1}\n',
      stderr: expect.stringContaining("was dropped"),
    });
  });

  test("large and compressed messages are read", async () => {
    const order = { email: "é".repeat(1_500_000) };
    const work = project({ "big.json": JSON.stringify(order) });
    for (const port of ["port", "gzipPort"])
      expect((await work.run([url("Echo", port), "-b", "@big.json"])).json()).toEqual(order);
  });

  test("TLS is verified", async () => {
    const work = project({
      "a.toml": `url = "grpcs://${host("securePort")}/shop.Orders/Echo"\ntls = { caFile = '${server.ca}' }`,
    });
    expect(await work.run(["run", "a.toml"])).toMatchObject({ code: 0, stdout: "{}\n" });
    expect((await work.run([`grpcs://${host("securePort")}/shop.Orders/Echo`])).stderr).toContain(
      "certificate",
    );
    expect(await work.run([url("Echo", "securePort")])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("grpcs://"),
    });
  });

  test.if(available("tinyproxy"))("a proxy carries it, to a name that only `resolve` knows", async () => {
    using proxy = await tinyproxy();
    const work = project({
      "a.toml": `url = "grpcs://api.test:${server.ports.securePort}/shop.Orders/Echo"\nresolve = { "api.test" = "127.0.0.1" }`,
    });
    expect(await work.run(["run", "a.toml", "-k", "--proxy", proxy.url])).toMatchObject({
      code: 0,
      stdout: "{}\n",
    });
  });

  test("GRPC in a .http file", async () => {
    const work = project({ "a.http": `GRPC ${host()}/shop.Orders/Echo\nX-Team: red\n\n{"email": "a"}\n` });
    expect(await work.run(["a.http"])).toMatchObject({ code: 0, stdout: '{"email":"a"}\n' });
  });
});

describe("schemas", () => {
  test("reflection falls back to v1alpha, and says when there is none", async () => {
    expect((await project().run([url("Echo", "alphaPort")])).code).toBe(0);
    expect(await project().run([url("Echo", "barePort")])).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/does not offer reflection.*proto =/),
    });
  });

  test("reflection carries the request's metadata and auth", async () => {
    const work = project({
      "a.toml": `url = "${url("Echo", "guardedPort")}"\nauth = { type = "bearer", token = "sesame" }`,
    });
    expect((await work.run(["run", "a.toml"])).code).toBe(0);
    const refused = await work.run([url("Echo", "guardedPort")]);
    expect([refused.code, refused.json().status]).toEqual([1, "UNAUTHENTICATED"]);
    const list = ["grpc", "list", host("guardedPort")];
    expect(await work.run(list)).toMatchObject({ code: 1, stderr: expect.stringContaining("who are you?") });
    expect((await work.run([...list, "-H", "Authorization: Bearer sesame"])).stdout).toContain(
      "shop.Orders/Echo",
    );
  });

  test("hail grpc list and describe", async () => {
    const work = withProtos({});
    expect((await work.run(["grpc", "list", host()])).stdout).toMatch(
      /^shop.Orders\/Chat +\(stream shop.Note\) returns \(stream shop.Note\)$/m,
    );
    const listed = await work.run(["grpc", "list", `grpc://${host()}`, "-o", "json"]);
    expect(listed.json()).toContainEqual(
      expect.objectContaining({ path: "shop.Orders/Sum", clientStreaming: true }),
    );
    expect((await work.run(["grpc", "describe", url("Sum")])).stdout).toBe(
      "service shop.Orders {\n  rpc Sum(stream shop.Tick) returns (shop.Tick);\n}\n\nmessage shop.Tick {\n  int32 n = 1;\n}\n",
    );
    const order = await work.run([
      "grpc",
      "describe",
      host("barePort"),
      "shop.Order",
      "--proto",
      "protos/shop/orders.proto",
    ]);
    for (const line of [
      "map<string, common.Money> prices = 11;",
      "optional int32 rank",
      "oneof contact {",
      "order_id",
      "SHIPPED = 2;",
    ])
      expect(order.stdout).toContain(line);
    expect((await work.run(["grpc", "describe", host(), "Tick"])).stderr).toContain(
      'did you mean "shop.Tick"?',
    );
  });

  test.each([
    ["message A {\n  string a 1;\n}", /not a valid schema.*a\.proto:3:12/s],
    ["message A {\n  Mony a = 1;\n}", /type "Mony".*a\.proto:3:3/s],
    ['import "gone.proto";\nmessage A { Gone a = 1; }', /import "gone.proto".*a\.proto:2:9.*importPaths/s],
  ])("a broken schema is named by its line: %j", async (text, message) => {
    const work = project({ "a.proto": `syntax = "proto3";\n${text}` });
    expect(await work.run(["grpc", "list", host(), "--proto", "a.proto"])).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(message),
    });
  });

  test("a required field may not be left out", async () => {
    const work = project({
      "a.proto": `syntax = "proto2"; package shop; message N { required string the_text = 1; }
        service Orders { rpc Chat(N) returns (N); }`,
      "a.toml": `url = "${url("Chat")}"\nproto = "a.proto"`,
    });
    expect(await work.run(["run", "a.toml"])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('needs the field "theText"'),
    });
    expect((await work.run(["run", "a.toml", "-b", '{"the_text":"a"}'])).json()).toEqual({ theText: "A" });
  });

  test("an import that only options need may be missing", async () => {
    const work = project({
      "a.proto": `syntax = "proto3"; import "google/api/annotations.proto"; import "google/protobuf/api.proto";
        import "google/protobuf/type.proto"; import "google/protobuf/any.proto";
        service S { rpc Get(google.protobuf.Api) returns (google.protobuf.Any) { option (google.api.http) = { get: "/" }; } }`,
    });
    expect((await work.run(["grpc", "list", host(), "--proto", "a.proto"])).stdout).toStartWith("S/Get");
  });
});
