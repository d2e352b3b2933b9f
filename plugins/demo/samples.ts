const USERS = `[defaults]
headers = { Accept = "application/json" }
auth = { type = "bearer", token = "{{token}}" }
dependsOn = ["Login"]

[[requests]]
name = "Login"
method = "POST"
url = "{{BASE_URL}}/login"
auth = { type = "none" }
dependsOn = []
json = { user = "demo", password = "{{PASSWORD}}" }
extract = { token = "token" }
assert = ["status == 200"]

[[requests]]
name = "List Users"
url = "{{BASE_URL}}/users"
params = { page = "1" }
assert = ["status == 200", "length(body.users) > 0"]

[[requests]]
name = "Active Names"
url = "{{BASE_URL}}/users"
filter = "users[?active]"
query = "[].name"

[[requests]]
name = "Create User"
method = "POST"
url = "{{BASE_URL}}/users"
json = { name = "deploy-bot", role = "editor" }
extract = { userId = "id" }
assert = ["status == 201"]

[[requests]]
name = "Read User"
url = "{{BASE_URL}}/users/{{userId}}"
dependsOn = ["Create User"]
assert = ["body.name == 'deploy-bot'"]

[[requests]]
name = "Delete User"
method = "DELETE"
url = "{{BASE_URL}}/users/{{userId}}"
dependsOn = ["Read User"]
assert = ["status == 200"]
`;

const LIVE = `[[requests]]
name = "Event Stream"
url = "{{BASE_URL}}/events"
query = "text"
assert = ["length(events) == 9"]

[[requests]]
name = "WebSocket Echo"
url = "ws://{{ADDRESS}}/chat"
messages = [{ send = "hello" }, { expect = "echo == 'hello'", timeout = 5 }]
`;

const PAGES = `[models.pricing]
fields.price = { from = "css:#price::text", as = "price" }
fields.sale_price = { from = "css:#sale-price::text", as = "price" }
process = [{ name = "discount", use = "discount" }]

[models.product]
blocks = ["pricing"]
prepare = [{ use = "json", from = 'regex:var json_data = (.*?);', into = "info" }]
fields.name = "css:.name::text"
fields.brand = { from = "brand.name", source = "info" }
fields.stock = { from = "css:.stock::attr(available)", as = "has", contains = ["yes"] }
fields.color = { from = "css:#description", as = "feature", key = "color" }
fields.images = { from = "css:.images img::src-items", as = "url" }

[[requests]]
name = "Product as Data"
url = "{{BASE_URL}}/product"
model = "product"
assert = ["body.discount == 50.05", "body.color == 'Black'"]

[[requests]]
name = "Sign-in Form"
url = "{{BASE_URL}}/signin"
extract = { csrf = "css:input[name=csrf]::attr(value)" }

[[requests]]
name = "Sign In"
method = "POST"
url = "{{BASE_URL}}/signin"
form = { user = "demo", csrf = "{{csrf}}" }
dependsOn = ["Sign-in Form"]
assert = ["body.signedIn"]
`;

/** The demo's workspace, for an API at `address`. */
export function sampleFiles(address: string): Record<string, string> {
  return {
    "hail.toml": `profile = "demo"

# The API is on this machine, so the environment's proxy is left out.
[defaults]
proxy = false

[profiles.demo.variables]
ADDRESS = "${address}"
BASE_URL = "http://{{ADDRESS}}"
`,
    ".parley.env": "PASSWORD=open-sesame\n",
    "api.toml": USERS,
    "live.toml": LIVE,
    "pages.toml": PAGES,
  };
}
