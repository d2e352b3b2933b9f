import { type App, escapeTemplate, type SourceFile, type Table, UsageError } from "hail/plugin";
import { cleanName, type Imported, OPERATION_KEY, slug, uniqueName, type Warn } from "../imported.ts";
import { isUrl, listOf, tableOf, tablesOf, textOf } from "../source.ts";
import { tidy } from "../tidy.ts";
import { readBody, requestBodyOf } from "./body.ts";
import { readParameters } from "./parameters.ts";
import { loadReferences } from "./references.ts";
import { readSecurity } from "./security.ts";

const METHODS = ["get", "put", "post", "delete", "options", "head", "patch", "trace", "query"];

/** Reads OpenAPI 3 or Swagger 2.0. Each operation becomes a request in the group of its first tag. */
export async function readOpenApi(spec: Table, source: SourceFile, app: App, warn: Warn): Promise<Imported> {
  const version = textOf(spec.openapi ?? spec.swagger);
  if (!/^[23](\.|$)/.test(version))
    throw new UsageError(`version ${version} of OpenAPI is not supported`, {
      hint: "hail reads 2.0, 3.0 and 3.1",
    });
  const follow = await loadReferences(spec, source, app, warn);
  const schemes = follow(spec.securityDefinitions ?? follow(spec.components).securitySchemes);
  const origin = isUrl(source.path) ? source.path : undefined;
  const name = cleanName(textOf(tableOf(spec.info).title)) || "api";
  const imported: Imported = { name, requests: [], ...readServers(spec, origin, warn), isSample: true };
  for (const hook of Object.keys(tableOf(spec.webhooks)))
    warn(`the webhook ${hook} is left out: the API sends it`);

  for (const [path, written] of Object.entries(follow(spec.paths)).filter(([key]) => !key.startsWith("x-"))) {
    const item = follow(written);
    for (const verb of Object.keys(item).filter((key) => METHODS.includes(key))) {
      const operation = follow(item[verb]);
      const id = `${verb.toUpperCase()} ${path}`;
      const note: Warn = (message) => warn(`${id}: ${message}`);
      // An operation's parameter replaces its path's of the same name and place.
      const all = [...listOf(item.parameters), ...listOf(operation.parameters)].map(follow);
      const parameters = [...new Map(all.map((each) => [`${each.in} ${each.name}`, each])).values()];
      const filled = readParameters(path.replace(/^\/?/, "/"), parameters, follow);
      const consumes = listOf(operation.consumes ?? spec.consumes).map(textOf);
      const requestBody = operation.requestBody
        ? follow(operation.requestBody)
        : requestBodyOf(parameters, consumes);
      const body = readBody(requestBody, follow, note);
      const { auth, headers, params } = readSecurity(
        operation.security ?? spec.security,
        schemes,
        follow,
        warn,
      );
      const [server] = tablesOf(operation.servers ?? item.servers);
      const base = server ? escapeTemplate(serverUrl(server, origin, warn)) : "{{BASE_URL}}";
      if (operation.callbacks) note("its callbacks are left out: the API sends them");

      const summary = cleanName(textOf(operation.summary));
      const title =
        cleanName(textOf(operation.operationId)) || (summary.length <= 60 && summary) || cleanName(id);
      const description = [
        operation.deprecated === true && "Deprecated.",
        summary !== title && (summary || textOf(operation.description).trim().split("\n", 1)[0]?.trim()),
        filled.unused.length > 0 && `Optional parameters: ${filled.unused.join(", ")}`,
      ];
      const keys = tidy({
        name: title,
        description: description.filter(Boolean).join("\n") || undefined,
        method: verb.toUpperCase(),
        url: base + filled.path,
        params: [...filled.params, ...params],
        headers: [
          ...filled.headers.filter(([header]) => !(auth && /^authorization$/i.test(header))),
          ...headers,
          ...body.headers,
        ],
        auth,
        ...body.keys,
        variables: filled.variables,
        [OPERATION_KEY]: id,
      });
      imported.requests.push({ keys, group: listOf(operation.tags).slice(0, 1).map(textOf) });
    }
  }
  return imported;
}

/** The first server is `BASE_URL`. When there are several, each is also a profile. */
function readServers(
  spec: Table,
  origin: string | undefined,
  warn: Warn,
): Pick<Imported, "variables" | "profiles"> {
  let servers = tablesOf(spec.servers);
  if (spec.swagger) {
    const listed = listOf(spec.schemes).filter((scheme) => scheme === "http" || scheme === "https");
    const scheme = listed.includes("https") ? "https" : (listed[0] ?? origin?.split(":", 1)[0] ?? "https");
    servers = [{ url: (spec.host ? `${scheme}://${textOf(spec.host)}` : "") + textOf(spec.basePath) }];
  }
  const variablesOf = (server: Table): Table => ({
    BASE_URL: escapeTemplate(serverUrl(server, origin, warn), { commands: true }),
  });
  const taken = new Map<string, number>();
  const profiles = servers.map((server) => {
    const label = textOf(server.name ?? server.description).replace(
      /\(.*|\b(the|server|environment|api)\b/gi,
      "",
    );
    const host = URL.parse(serverUrl(server, origin, warn))?.hostname ?? "";
    return [
      uniqueName(slug(label).split("-", 3).join("-") || slug(host) || "server", taken, "-"),
      variablesOf(server),
    ];
  });
  return {
    variables: variablesOf(servers[0] ?? {}),
    profiles: servers.length > 1 ? Object.fromEntries(profiles) : undefined,
  };
}

function serverUrl(server: Table, origin: string | undefined, warn: Warn): string {
  const url = textOf(server.url).replace(
    /\{([^{}]+)\}/g,
    (_, name) => textOf(tableOf(tableOf(server.variables)[name]).default) || name,
  );
  const isWhole = /^[a-z][\w+.-]*:\/\/|^[\w-]+(\.[\w-]+)+(:\d+)?(\/|$)/i.test(url);
  if (!isWhole && !origin && !url.startsWith("//"))
    warn("the spec names no host, so BASE_URL has localhost; change it");
  const whole = isWhole
    ? url
    : (URL.parse(url || "/", origin ?? (url.startsWith("//") ? "https://localhost" : "http://localhost"))
        ?.href ?? url);
  return whole.replace(/\/+$/, "");
}
