import { escapeTemplate } from "hail/plugin";

export interface Answers {
  baseUrl: string;
  collection: string;
  auth: string;
}

export const IGNORED = [".parley.env", ".parley.env.*", ".session.json"];

const AUTH: Record<string, { table: string; secrets: string }> = {
  bearer: { table: '{ type = "bearer", token = "{{API_TOKEN}}" }', secrets: "API_TOKEN=change-me\n" },
  basic: {
    table: '{ type = "basic", username = "{{API_USER}}", password = "{{API_PASSWORD}}" }',
    secrets: "API_USER=me\nAPI_PASSWORD=change-me\n",
  },
};

export function starterFiles({ baseUrl, collection, auth }: Answers): Record<string, string> {
  const scheme = AUTH[auth];
  return {
    "hail.toml": `# Shared by every request in this folder and below. Commit it.

[variables]
BASE_URL = ${JSON.stringify(escapeTemplate(baseUrl.replace(/\/+$/, ""), { commands: true }))}

[defaults]
headers = { Accept = "application/json" }
${scheme ? `auth = ${scheme.table}\n` : ""}
# Choose a profile with -p staging.
# [profiles.staging]
# variables = { BASE_URL = "https://staging.example.com" }
`,
    [`${collection}.toml`]: `[[requests]]
name = "Home"
url = "{{BASE_URL}}/"
assert = ["status == 200"]
`,
    ".parley.env": `# Secrets, as KEY=value. Git ignores this file.\n${scheme?.secrets ?? "# API_TOKEN=change-me\n"}`,
  };
}
