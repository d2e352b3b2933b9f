import { expect, test } from "bun:test";
import { existsSync, readdirSync } from "node:fs";
import { parse } from "smol-toml";
import { project } from "../support/hail.ts";
import { recorder } from "../support/recorder.ts";

const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });
const body = (schema: unknown, type = "application/json") => ({
  requestBody: { content: { [type]: { schema } } },
});
const spec = (paths: unknown, rest = {}) =>
  JSON.stringify({
    openapi: "3.1.0",
    info: { title: "Shop" },
    servers: [{ url: "http://shop.test" }],
    paths,
    ...rest,
  });

async function requestsOf(text: string, files = {}) {
  const { stdout, stderr } = await project({ "spec.json": text, ...files }).run(["import", "spec.json"]);
  const { requests, variables } = parse(stdout);
  const json = (at = 0) =>
    typeof requests[at].json === "string" ? JSON.parse(requests[at].json) : requests[at].json;
  return { requests, variables, json, stderr };
}

test("a spec becomes a workspace that sends", async () => {
  using server = await recorder();
  const work = project({
    "api.yaml": `openapi: 3.0.3
info: { title: Shop }
servers:
  - { url: "https://{region}.shop.test/v1/", description: Production server, variables: { region: { default: eu } } }
  - { url: "${server.url}/v1", description: Local }
security: [{ key: [] }]
paths:
  /pets/{id}:
    parameters: [{ name: id, in: path, schema: { type: integer } }]
    get:
      operationId: getPet
      tags: [Pets]
      parameters:
        - { name: fields, in: query, example: [a, b] }
        - { name: ids, in: query, explode: false, example: [1, 2] }
        - { name: f, in: query, style: deepObject, example: { size: "$(id)" } }
        - { name: limit, in: query }
        - { name: X-Mode, in: header, required: true, schema: { enum: [fast] } }
        - { name: lang, in: cookie, schema: { default: en } }
    put:
      tags: [Pets]
      requestBody: { content: { application/json: { examples: { one: { value: { id: 9007199254740993, note: null } } } } } }
    delete: { tags: [Pets], summary: Remove a pet, security: [] }
  /health: { get: {} }
components: { securitySchemes: { key: { type: apiKey, in: header, name: X-Key } } }`,
  });
  expect((await work.run(["import", "api.yaml", "--out", "api"])).code).toBe(0);
  expect(readdirSync(work.path("api")).sort()).toEqual(["hail.toml", "pets.toml", "shop.toml"]);
  expect(parse(work.read("api/hail.toml"))).toMatchObject({
    variables: { BASE_URL: "https://eu.shop.test/v1" },
    profiles: { production: { variables: { BASE_URL: "https://eu.shop.test/v1" } } },
  });
  expect(work.read("api/pets.toml")).toContain("Optional parameters: limit");
  expect((await work.run(["check", "api"])).stdout).toBe("4 requests in 2 files: all valid\n");
  await work.run(["run", "api/pets.toml", "--all", "-p", "local", "-e", "id=7", "-e", "API_KEY=k"]);
  const [get, put, remove] = server.seen;
  expect(decodeURIComponent(get.target)).toBe("/v1/pets/7?fields=a&fields=b&ids=1,2&f[size]=$(id)");
  expect(["x-key", "x-mode", "cookie"].map(get.header)).toEqual(["k", "fast", "lang=en"]);
  expect(put.text).toBe('{\n  "id": 9007199254740993,\n  "note": null\n}');
  expect([remove.method, remove.header("x-key")]).toEqual(["DELETE", undefined]);
});

test("a schema that refers to itself is cut", async () => {
  const schemas = {
    Node: {
      type: "Object",
      required: ["owner"],
      properties: {
        id: { type: "integer", readOnly: true },
        name: { type: ["null", "string"], examples: ["root"] },
        parent: { ...ref("Node"), nullable: true },
        children: { type: "array", items: ref("Node") },
        owner: { allOf: [ref("Node")] },
        kind: { oneOf: [{ type: "null" }, { const: "{{leaf}}" }] },
      },
    },
    Loop: ref("Loop"),
  };
  const paths = { "/a": { post: body(ref("Node")), put: body(ref("Loop")) } };
  const { requests, json } = await requestsOf(spec(paths, { components: { schemas } }));
  expect(JSON.parse(requests[0].json.replace("\\{{", "{{"))).toEqual({
    name: "root",
    children: [],
    owner: {},
    kind: "{{leaf}}",
  });
  expect(json(1)).toEqual({});
});

test("schemas that all refer to each other give a small body", async () => {
  const names = Array.from({ length: 40 }, (_, at) => `S${at}`);
  const properties = () => ({
    id: { type: "string" },
    ...Object.fromEntries(names.map((name) => [name, ref(name)])),
  });
  const schemas = Object.fromEntries(names.map((name) => [name, { properties: properties() }]));
  const { json } = await requestsOf(spec({ "/a": { post: body(ref("S0")) } }, { components: { schemas } }));
  expect(json().id).toBe("string");
  expect(JSON.stringify(json()).length).toBeLessThan(5000);
});

test("$ref is followed across local files, and never to the network", async () => {
  using server = await recorder();
  const paths = {
    "/a": { $ref: "parts/a%20b.yaml#/~1a" },
    "/b": { post: body({ $ref: `${server.url}/x.json` }) },
  };
  const { json, stderr } = await requestsOf(spec(paths), {
    "parts/a b.yaml":
      "/a: { post: { requestBody: { content: { application/json: { schema: { $ref: pet.yaml } } } } } }",
    "parts/pet.yaml":
      "{ properties: { n: { $ref: '#/$defs/n' }, self: { $ref: ./pet.yaml } }, $defs: { n: { example: 3 } } }",
  });
  expect(json()).toEqual({ n: 3 });
  expect(stderr).toContain("x.json is not followed: it is not a local file");
  expect(server.seen).toEqual([]);
});

test("a fetched spec reads its own server, and neither files nor the workspace's commands", async () => {
  const work = project({
    "private.json": '{ "example": "private" }',
    "hail.toml": '[defaults]\nheaders = { X = "{{v}}" }\n[variables]\nv = "$(touch ran)"',
  });
  const properties = { near: { $ref: "n.json" }, file: { $ref: `file://${work.path("private.json")}` } };
  using server = await recorder(({ target }) => {
    if (target === "/old") return { status: 301, headers: { Location: "/docs/spec" } };
    if (target === "/docs/n.json") return { json: { example: 1 } };
    if (target !== "/docs/spec") return { status: 404 };
    return { body: spec({ "/a": { post: body({ properties }) } }, { servers: [{ url: "/v2" }] }) };
  });
  const { stdout, stderr } = await work.run(["import", `${server.url}/old`, "-H", "X-Team: a", "--trust"]);
  expect(stdout).toContain(`BASE_URL = "${server.url}/v2"`);
  expect(JSON.parse(parse(stdout).requests[0].json)).toEqual({ near: 1, file: null });
  expect(stderr).toContain("not on the spec's own server");
  expect([server.last.header("x-team"), server.last.header("x"), existsSync(work.path("ran"))]).toEqual([
    "a",
    undefined,
    false,
  ]);
  expect(await work.run(["import", `${server.url}/gone`])).toMatchObject({ code: 1, stdout: "" });
});

test("Swagger 2.0: host, body and form parameters, and security", async () => {
  const { requests, variables, stderr } = await requestsOf(`---
  swagger: 2.0
  host: old.test
  host: shop.test
  basePath: /v1
  schemes: [http]
  securityDefinitions:
    login: { type: basic }
    app: { type: oauth2, flow: application, tokenUrl: /token }
    key: { type: apiKey, in: query, name: k }
  paths:
    /a:
      post:
        security: [{ key: [], app: [read, write] }]
        consumes: [application/xml]
        parameters: [{ in: body, name: b, schema: { xml: { name: pet }, properties: { n: { example: "a<b" } } } }]
      put:
        security: [{ login: [] }]
        parameters: [{ in: formData, name: photo, type: file }, { in: formData, name: n, type: integer, default: 2 }]
    /b/{HOME}: { get: {} }`);
  expect(variables.BASE_URL).toBe("http://shop.test/v1");
  expect(stderr).toContain('"host" appears twice');
  expect(requests).toMatchObject([
    {
      auth: {
        type: "oauth2",
        grant: "client_credentials",
        tokenUrl: "{{BASE_URL}}/token",
        scope: "read write",
      },
      params: { k: "{{API_KEY}}" },
      body: "<pet>\n  <n>a&lt;b</n>\n</pet>\n",
    },
    {
      auth: { type: "basic", username: "{{API_USER}}" },
      multipart: { photo: { file: "{{photo}}" }, n: "2" },
    },
    { url: "{{BASE_URL}}/b/{{home}}" },
  ]);
});

test("JSON inside YAML may close left of its key, as in published specs", async () => {
  const stdin = `openapi: 3.0.0
paths:
  /a:
    post:
      requestBody:
        content:
          application/json:
            example: {
              "n": 1
           }
`;
  const { stdout, stderr } = await project().run(["import", "-"], { stdin });
  expect(stdout).toContain("json = { n = 1 }");
  expect(stderr).toContain("standard input:10");
});

test.each(["api", "api.toml"])("--update adds, reports, and keeps edits in %s", async (out) => {
  const get = (operationId: string, tag = "pets") => ({ get: { operationId, tags: [tag] } });
  const work = project({ "1.json": spec({ "/a/{id}": get("a"), "/gone": get("gone") }) });
  work.write(
    "2.json",
    spec({ "/a/{petId}": get("a"), "/b": get("mine"), "/c": get("c"), "/d": get("d", "toys") }),
  );
  await work.run(["import", "1.json", "--out", out]);
  const file = out === "api" ? "api/pets.toml" : out;
  const edited = `# Notes\n${work.read(file).replace('name = "a"', 'name = "mine"  # renamed')}`.replaceAll(
    "\n",
    "\r\n",
  );
  work.write(file, edited);
  const { stderr } = await work.run(["import", "2.json", "--out", out, "--update"]);
  expect(stderr).toContain('GET /gone was removed from the spec; "gone" stays');
  expect(stderr).toContain("3 new requests");
  expect(work.read(file)).toStartWith(edited);
  expect(work.read(file)).not.toMatch(/[^\r]\n/);
  const names = (await work.run(["list", out, "-o", "json"])).json().map(({ name }) => name);
  expect(names).toEqual(["mine", "gone", "mine 2", "c", "d"]);
  expect((await work.run(["import", "2.json", "--out", out, "--update"])).stderr).toEndWith(
    "\n0 new requests imported\n",
  );
});
