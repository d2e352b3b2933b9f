import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { Content } from "hail/plugin";
import { Host } from "../../../src/host/host.ts";

const plugins = new Host();
const page = new Content("", "", { url: new URL("https://shop.example/a/b") });
const parse = async (name: string, value: unknown, options = {}) =>
  (await plugins.get("parsers", name))?.(value, options, {
    sources: new Map([["main", page]]),
    item: {},
    plugins,
  });

test.each(
  [
    ["price", "Was 99.9", 99.9],
    ["price", "$1,299.00", 1299],
    ["price", "1.299,00 €", 1299],
    ["price", "1\u202f299,5 kr", 1299.5],
    ["price", "CHF 1'299.–", 1299],
    ["price", "1.299", 1299],
    ["price", "0.299", 0.299],
    ["price", "₹1,29,999", 129999],
    ["price", "Rs.99", 99],
    ["price", "$.99", 0.99],
    ["price", "-$5.50", -5.5],
    ["price", "Save 20% - 2 $80.", 80],
    ["price", "$9.99 100 left", 9.99],
    ["price", '<b class="p1">&#36;7</b>', 7],
    ["price", "$1.299", 1.299, { decimal: "." }],
    ["price", 1.299, 1.299],
    ["price", "Call us", null],
    ["float", "1.299", 1.299],
    ["float", "−4,5 °C", -4.5],
    ["float", "1.5e3", 1500],
    ["int", "SKU-12", 12],
    ["int", "1,204 reviews", 1204],
    ["int", "-0.7", 0],
    ["int", 4.7, 4],
    ["int", "id 9007199254740993", 9007199254740993n],
    ["int", { a: 1 }, null],
    ["text", " a\n<b>b</b> &amp; c ", "a b & c"],
    ["text", "1 < 2 > 0", "1 < 2 > 0"],
    ["text", "Vec<T> &lt;", "Vec<T> &lt;", { from: "css:code::text" }],
    ["text", "<title><![CDATA[a & b]]></title>", "a & b"],
    ["text", 7, "7"],
    ["bool", " Yes ", true],
    ["bool", 0, false],
    ["bool", "perhaps", null],
    ["has", "In STOCK", true, { contains: ["yes", "in stock"] }],
    ["has", '<p class="yes">No</p>', false, { contains: "yes" }],
    ["has", "", true],
    ["url", " ../c d?x=1 ", "https://shop.example/c%20d?x=1"],
    ["url", "//cdn.example/i.png", "https://cdn.example/i.png"],
    ["url", "i.png", "https://shop.example/img/i.png", { base: "/img/" }],
    ["date", "Posted on March 5th, 2024", "2024-03-05"],
    ["date", "5 Sept 2024 at 12:05 a.m.", "2024-09-05T00:05:00"],
    ["date", "5.3.2024", "2024-03-05"],
    ["date", "Tue, 05 Mar 2024 23:00:00 EST", "2024-03-06T04:00:00Z"],
    ["date", "2024-03-05T10:00:00.25+05:30", "2024-03-05T04:30:00.250Z"],
    ["date", "2024-03-05 10:00-11:00", "2024-03-05T10:00:00"],
    ["date", 1709632800, "2024-03-05T10:00:00Z"],
    ["date", "2023-02-29", null],
    ["date", "03/04/2024", null],
    ["date", "13/04/2024", "2024-04-13", { format: ["MM/DD/YYYY", "DD/MM/YYYY"] }],
    ["date", "03/04/2024 10:00 +02:00", "2024-04-03T08:00:00Z", { format: "DD/MM/YYYY HH:mm Z" }],
    [
      "description",
      "<h2>Warm</h2><p>Really?<br>Has:</p><ul><li>a <b>hood</b>,<li></ul>",
      "Warm. Really? Has: a hood.",
    ],
    ["description", "One\n\n• Two", "One. Two."],
    ["feature", "<li>Base color: Red<li><b>Color</b>: Black.", "Black", { key: "color" }],
    ["feature", "<tr><th>Colour</th><td>Black</td></tr>", "Black", { key: ["color", "colour"] }],
    [
      "feature",
      "Opens: 9:30. Site: http://a.example; Size: L",
      { Opens: "9:30", Site: "http://a.example", Size: "L" },
    ],
    ["feature", "<dl><dt>Size<dd><dt>Color<dd>Black</dl>", null, { key: "size" }],
  ].map(([name, value, expected, options = {}]) => [name, value, expected, options]),
)("%s of %p", async (name, value, expected, options) => {
  expect(await parse(name, value, options)).toEqual(expected);
});

test("a price survives any locale's spelling", async () => {
  const locale = fc.constantFrom("en-US", "de-DE", "fr-FR", "de-CH", "en-IN", "sv-SE", "pt-BR", "nl-NL");
  const survives = fc.asyncProperty(
    fc.integer(),
    locale,
    fc.constantFrom("USD", "EUR"),
    async (cents, tag, currency) => {
      const text = new Intl.NumberFormat(tag, { style: "currency", currency }).format(cents / 100);
      expect(await parse("price", text), text).toBe(cents / 100);
    },
  );
  await fc.assert(survives, { seed: 1, numRuns: 300 });
});

test("a moment survives ISO and mail spelling", async () => {
  const survives = fc.asyncProperty(fc.nat(), async (seconds) => {
    const date = new Date(seconds * 1000);
    for (const text of [date.toISOString(), date.toUTCString()]) {
      expect(Date.parse(await parse("date", text))).toBe(date.getTime());
    }
  });
  await fc.assert(survives, { seed: 1 });
});

test("no parser throws, whatever the value", async () => {
  const names = await plugins.names("parsers");
  const answers = fc.asyncProperty(
    fc.constantFrom(...names),
    fc.oneof(fc.string(), fc.jsonValue()),
    async (name, value) => {
      expect(await parse(name, value)).not.toBeUndefined();
    },
  );
  await fc.assert(answers, { seed: 1, numRuns: 500 });
});
