import { common, type INamespace, parse, Root } from "protobufjs";
import api from "protobufjs/google/protobuf/api.json";
import descriptor from "protobufjs/google/protobuf/descriptor.json";
import sourceContext from "protobufjs/google/protobuf/source_context.json";
import type from "protobufjs/google/protobuf/type.json";

const COMMON = ["any", "duration", "empty", "field_mask", "struct", "timestamp", "wrappers"];

/** The files that a schema may import without having them, as with protoc. */
export const STANDARD_FILES: ReadonlyMap<string, INamespace> = new Map([
  ...COMMON.map((name) => `google/protobuf/${name}.proto`).map((path) => [path, common.get(path)] as const),
  ["google/protobuf/api.proto", api],
  ["google/protobuf/descriptor.proto", descriptor],
  ["google/protobuf/source_context.proto", sourceContext],
  ["google/protobuf/type.proto", type],
] as [string, INamespace][]);

/** The status in `grpc-status-details-bin`, and the details that servers put in it. */
const ERROR_MODEL = `syntax = "proto3"; package google.rpc;
message Status { int32 code = 1; string message = 2; repeated google.protobuf.Any details = 3; }
message ErrorInfo { string reason = 1; string domain = 2; map<string, string> metadata = 3; }
message RetryInfo { google.protobuf.Duration retry_delay = 1; }
message DebugInfo { repeated string stack_entries = 1; string detail = 2; }
message QuotaFailure {
  message Violation {
    string subject = 1; string description = 2; string api_service = 3; string quota_metric = 4; string quota_id = 5;
    map<string, string> quota_dimensions = 6; int64 quota_value = 7; optional int64 future_quota_value = 8;
  }
  repeated Violation violations = 1;
}
message PreconditionFailure {
  message Violation { string type = 1; string subject = 2; string description = 3; }
  repeated Violation violations = 1;
}
message BadRequest {
  message FieldViolation {
    string field = 1; string description = 2; string reason = 3; LocalizedMessage localized_message = 4;
  }
  repeated FieldViolation field_violations = 1;
}
message RequestInfo { string request_id = 1; string serving_data = 2; }
message ResourceInfo { string resource_type = 1; string resource_name = 2; string owner = 3; string description = 4; }
message Help {
  message Link { string description = 1; string url = 2; }
  repeated Link links = 1;
}
message LocalizedMessage { string locale = 1; string message = 2; }`;

/** The well-known types and the error model, for an Any that names one that the schema lacks. */
export function standardTypes(): Root {
  const root = new Root();
  for (const name of COMMON) root.addJSON(STANDARD_FILES.get(`google/protobuf/${name}.proto`)?.nested ?? {});
  parse(ERROR_MODEL, root);
  return root;
}
