import { didYouMean, displayPath } from "../../api/diagnostic.ts";
import { type Diagnostic, toHailError } from "../../api/errors.ts";
import type { KeyPath, RequestSpec } from "../../api/spec.ts";
import { assertSendable } from "../../engine/build-request.ts";
import { commandIn } from "../../engine/trust-survey.ts";
import type { CoreApp } from "../app.ts";

type Finding = Diagnostic & { severity: "error" | "warning" };

/** `hail check`: all that can be found wrong without running or sending anything. */
export async function checkRequests(app: CoreApp): Promise<number> {
  const collections = await app.list();
  app.services.workspace.assertProfile(app.profile);
  const found = new Map<string, Finding>();
  const note = (severity: Finding["severity"], { message, hint, position }: Diagnostic): void => {
    found.set(JSON.stringify([message, position]), { severity, message, hint, position });
  };
  for (const { error, warnings, requests } of collections) {
    for (const warning of warnings) note("warning", warning);
    if (error) note("error", error);
    await app.plan(requests).catch((problem) => note("error", toHailError(problem)));
    for (const spec of requests)
      for await (const finding of inspect(app, spec)) note(finding.severity, finding);
  }

  const findings = [...found.values()];
  const count = (severity: string): number =>
    findings.filter((finding) => finding.severity === severity).length;
  const rows = findings.map(({ severity, message, hint, position }) => {
    const { file, line, column } = position ?? {};
    return {
      severity,
      message: app.secrets.mask(message),
      hint,
      file: file && displayPath(file),
      line,
      column,
    };
  });
  if (!(await app.print(rows))) {
    for (const finding of findings) await app.report(finding, finding.severity);
    const amount = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? "" : "s"}`;
    const requests = amount(collections.flatMap((each) => each.requests).length, "request");
    const verdict =
      findings.length === 0
        ? "all valid"
        : `${amount(count("error"), "error")}, ${amount(count("warning"), "warning")}`;
    app.write(`${requests} in ${amount(collections.length, "file")}: ${verdict}\n`);
  }
  return count("error") > 0 ? 2 : 0;
}

async function* inspect(app: CoreApp, written: RequestSpec): AsyncGenerator<Finding> {
  // A variable may be given when it runs. Until then, 0 is valid as a host, port, path or header.
  const { spec, request, error } = await app.preview(written, {
    replace: ({ value }) => (value === undefined ? "0" : undefined),
  });
  const { auth } = spec;
  const problem = (thrown: unknown, path: KeyPath, severity: Finding["severity"] = "error"): Finding => {
    const { message, hint, position } = toHailError(thrown);
    return { severity, message, hint, position: position ?? spec.locate(...path) };
  };
  // What still has a placeholder or a command in it cannot be judged until it runs.
  const isOpen = (text: string): boolean => /\{\{|\$\(/.test(text);
  if (error && !isOpen(error.message)) yield problem(error, []);
  try {
    if (request) assertSendable(request, spec);
  } catch (thrown) {
    yield problem(thrown, []);
  }

  // The workspace's own plugins are not loaded here, and may provide any name.
  const severity = app.services.host.pending("workspace").length > 0 ? "warning" : "error";
  const types = await app.plugins.names("auth");
  if (auth && auth.type !== "none" && !isOpen(auth.type) && !types.includes(auth.type)) {
    const hint =
      didYouMean(auth.type, types) ??
      (severity === "warning"
        ? "a workspace plugin may provide it; hail check loads none"
        : "load the plugin that provides it with --plugin");
    yield {
      severity,
      message: `unknown auth type "${auth.type}"`,
      hint,
      position: spec.locate("auth", "type"),
    };
  }
  const queries: [string | undefined, KeyPath][] = [
    [spec.filter, ["filter"]],
    [spec.query, ["query"]],
    ...(spec.assert ?? []).map((text, index): [string, KeyPath] => [text, ["assert", index]]),
    ...Object.entries(spec.extract ?? {}).map(([name, text]): [string, KeyPath] => [text, ["extract", name]]),
  ];
  for (const [text, path] of queries) {
    if (!text || isOpen(text) || commandIn(text) !== undefined) continue;
    const failure = await app.plugins.query(text).then(
      () => undefined,
      (thrown) => problem(thrown, path, severity),
    );
    if (failure) yield failure;
  }
}
