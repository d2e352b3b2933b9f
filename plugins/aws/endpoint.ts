const REGION = /^[a-z]{2}(-[a-z]+)+-\d+$/;
/** Services that sign under another name than their host's. */
const SIGNING_NAMES = new Map([
  ["email", "ses"],
  ["lambda-url", "lambda"],
  ["appsync-api", "appsync"],
  ["bedrock-runtime", "bedrock"],
]);

/** What an AWS host name says of its service and region. Any other host says nothing. */
export function readEndpoint(hostname: string): { service?: string; region?: string } {
  const own = /^(.+)\.(?:amazonaws\.com(?:\.cn)?|api\.aws|on\.aws)$/.exec(hostname)?.[1];
  if (!own) return {};
  const all = own.replace(/(^|\.)s3-(?=[a-z]{2}-[a-z-]+\d+$)/, "$1s3.").split(".");
  const labels = all.filter((label) => label !== "dualstack");
  // OpenSearch alone puts the service after the region.
  if (/^(es|aoss)$/.test(labels.at(-1) ?? "") && labels.length > 1) labels.push(...labels.splice(-2, 1));
  const region = REGION.test(labels.at(-1) ?? "") ? labels.pop() : "us-east-1";
  const service = labels.at(-1)?.replace(/-fips$/, "");
  return { service: SIGNING_NAMES.get(service ?? "") ?? service, region };
}
