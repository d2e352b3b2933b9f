import type { Pair } from "hail/plugin";

/** By code: its name, and the HTTP status that google.rpc.Code gives it. */
const CODES = [
  ["OK", 200],
  ["CANCELLED", 499],
  ["UNKNOWN", 500],
  ["INVALID_ARGUMENT", 400],
  ["DEADLINE_EXCEEDED", 504],
  ["NOT_FOUND", 404],
  ["ALREADY_EXISTS", 409],
  ["PERMISSION_DENIED", 403],
  ["RESOURCE_EXHAUSTED", 429],
  ["FAILED_PRECONDITION", 400],
  ["ABORTED", 409],
  ["OUT_OF_RANGE", 400],
  ["UNIMPLEMENTED", 501],
  ["INTERNAL", 500],
  ["UNAVAILABLE", 503],
  ["DATA_LOSS", 500],
  ["UNAUTHENTICATED", 401],
] as const;

export type StatusName = (typeof CODES)[number][0];

/** What gRPC makes of an answer from something that speaks only HTTP, such as a gateway. */
const FROM_HTTP: Record<number, StatusName> = {
  400: "INTERNAL",
  401: "UNAUTHENTICATED",
  403: "PERMISSION_DENIED",
  404: "UNIMPLEMENTED",
  429: "UNAVAILABLE",
  502: "UNAVAILABLE",
  503: "UNAVAILABLE",
  504: "UNAVAILABLE",
};

/** How a call ended. */
export interface Status {
  code: number;
  name: StatusName;
  http: number;
  message: string;
  /** With `grpc-status`, and `grpc-message` decoded. */
  trailers: Pair[];
}

export function statusOf(trailers: Pair[]): Status | undefined {
  const read = (name: string): string | undefined => trailers.find(([key]) => key === name)?.[1];
  const written = read("grpc-status");
  if (written === undefined) return undefined;
  const code = /^\d+$/.test(written) ? Number(written) : 2;
  const [name, http] = CODES[code] ?? CODES[2];
  const message = (read("grpc-message") ?? "").replace(/(%[\da-f]{2})+/gi, (run) =>
    Buffer.from(run.replaceAll("%", ""), "hex").toString(),
  );
  const decoded = trailers.map(([key, value]): Pair => [key, key === "grpc-message" ? message : value]);
  return { code, name, http, message, trailers: decoded };
}

/** A status that the server did not send itself. */
export function localStatus(name: StatusName, message: string): Status {
  const code = CODES.findIndex(([each]) => each === name);
  const trailers: Pair[] = [
    ["grpc-status", String(code)],
    ["grpc-message", message],
  ];
  return { code, name, http: CODES[code]?.[1] ?? 500, message, trailers };
}

export function statusOfHttp(status: number, contentType: string): Status {
  return localStatus(
    FROM_HTTP[status] ?? "UNKNOWN",
    `the answer is HTTP ${status} (${contentType}), not gRPC`,
  );
}
