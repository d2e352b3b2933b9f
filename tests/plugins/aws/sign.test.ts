import { describe, expect, test } from "bun:test";
import aws4 from "aws4";
import * as fc from "fast-check";
import { Request } from "hail/plugin";
import { canonicalQuery } from "../../../plugins/aws/canonical.ts";
import { readEndpoint } from "../../../plugins/aws/endpoint.ts";
import { sign } from "../../../plugins/aws/sign.ts";

const KEYS = { accessKeyId: "AKIDEXAMPLE", secretAccessKey: "wJalrXUtnFEMI/K7MDENG+bPxRfiCYEXAMPLEKEY" };
const HOST = "example.amazonaws.com";

async function authorization(target: string, { method = "GET", service = "service", body = "" } = {}) {
  const headers = [["X-Amz-Date", "20150830T123600Z"] as const];
  const request = new Request({ method, url: `https://${HOST}/`, target, headers, body });
  await sign(request, { ...KEYS, region: "us-east-1", service });
  return request.headers.get("Authorization");
}

// The targets are the suite's own request lines, in which a space or a letter such as ሴ is not encoded.
describe("AWS's Signature Version 4 test suite", () => {
  test.each([
    ["/", "5fa00fa31553b73ebf1942676e86291e8372ff2a2260956d9b8aae1d763fbf31"],
    ["/example space/", "652487583200325589f1fba4c7e578f72c47cb61beeca81406b39ddec1366741"],
    ["/ሴ", "8318018e0b0f223aa2bbf98705b62bb787dc9c0e678f255a891fd03141be5d85"],
    ["/example/$delete", "a853c9b21b528b19643d00910d35b83a10c366a10833ceefb45edd6c80e40f27"],
    ["//example//", "9a624bd73a37c9a373b5312afbebe7a714a789de108f0bdfe846570885f57e84"],
    ["/./", "5fa00fa31553b73ebf1942676e86291e8372ff2a2260956d9b8aae1d763fbf31"],
    ["/example1/example2/../..", "5fa00fa31553b73ebf1942676e86291e8372ff2a2260956d9b8aae1d763fbf31"],
    ["/?Param2=value2&Param1=value1", "b97d918cfa904a5beff61c982a1b6f458b799221646efd99d3219ec94cdf2500"],
    ["/?Param1=value2&Param1=Value1", "eedbc4e291e521cf13422ffca22be7d2eb8146eecf653089df300a15b2382bd1"],
    ["/?Param1=value2&Param1=value1", "5772eed61e12b33fae39ee5e7012498b51d56abc0abb7c60486157bd471c4694"],
    ["/?ሴ=bar", "2cdec8eed098649ff3a119c94853b13c643bcf08f8b0a1d91e12c9027818dd04"],
  ])("GET %s", async (target, signature) => {
    expect(await authorization(target)).toBe(
      `AWS4-HMAC-SHA256 Credential=AKIDEXAMPLE/20150830/us-east-1/service/aws4_request, SignedHeaders=host;x-amz-date, Signature=${signature}`,
    );
  });
});

test("agrees with the aws4 package on any path, query and body", async () => {
  const word = fc.string({ unit: "grapheme", minLength: 1, maxLength: 6 }).map(encodeURIComponent);
  const segments = fc.array(
    word.filter((text) => !/^\.\.?$/.test(text)),
    { maxLength: 3 },
  );
  const pairs = fc.array(fc.tuple(fc.oneof(word, fc.constantFrom("a", "a-b")), word), { maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(segments, pairs, fc.string(), async (path, query, body) => {
      const target = `/${path.join("/")}?${query.map((pair) => pair.join("=")).join("&")}`;
      const headers = { "X-Amz-Date": "20150830T123600Z" };
      const asked = {
        host: HOST,
        method: "POST",
        path: target,
        body,
        headers,
        service: "execute-api",
        region: "us-east-1",
      };
      const theirs = Object.assign(new aws4.RequestSigner({ ...asked, doNotModifyHeaders: true }, KEYS), {
        datetime: headers["X-Amz-Date"],
      });
      expect(await authorization(target, asked)).toBe(theirs.authHeader());
    }),
    { seed: 4, numRuns: 200 },
  );
});

test("a query keeps empty values and bytes that are not UTF-8", () => {
  expect(canonicalQuery("b=%ff%&acl&&a=x+y=z")).toBe("a=x%20y%3Dz&acl=&b=%FF%25");
});

test.each([
  ["abc.execute-api.eu-west-1.amazonaws.com", "execute-api", "eu-west-1"],
  ["my.bucket.s3.dualstack.us-gov-west-1.amazonaws.com", "s3", "us-gov-west-1"],
  ["bucket.s3-us-west-2.amazonaws.com", "s3", "us-west-2"],
  ["iam.amazonaws.com", "iam", "us-east-1"],
  ["search-x.eu-north-1.es.amazonaws.com", "es", "eu-north-1"],
  ["abc.lambda-url.ap-south-1.on.aws", "lambda", "ap-south-1"],
  ["sqs.cn-north-1.amazonaws.com.cn", "sqs", "cn-north-1"],
  ["s3.amazonaws.com.example.org", undefined, undefined],
])("the host %s names its service and region", (host, service, region) => {
  expect(readEndpoint(host)).toEqual({ service, region });
});

test.each([
  ["wss", "GET", {}],
  ["graphql+wss", "GET", {}],
  ["grpcs", "POST", { "X-Amz-Content-Sha256": "UNSIGNED-PAYLOAD" }],
])("%s is signed as it goes on the wire, without the JSON body", async (scheme, method, more) => {
  const date = { "X-Amz-Date": "20150830T123600Z" };
  const headers = Object.entries({ ...date, "Content-Type": "application/json" });
  const request = new Request({ method: "PUT", url: `${scheme}://${HOST}/a`, headers, body: "{}" });
  const scope = { region: "us-east-1", service: "service" };
  await sign(request, { ...KEYS, ...scope });
  const wire = aws4.sign({ ...scope, method, host: HOST, path: "/a", headers: { ...date, ...more } }, KEYS);
  expect(request.headers.get("Authorization")).toBe(wire.headers.Authorization);
});
