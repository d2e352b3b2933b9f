import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { Content } from "hail/plugin";
import { Host } from "../../../src/host/host.ts";

const host = new Host();
const css = async (selector: string, body: string | Uint8Array, type = "text/html") =>
  (await host.query(`css:${selector}`)).run(new Content(body, type));

test.each([
  ["table > tbody > tr > td::text-items", "<table><td>a<td>b", ["a", "b"]],
  ["body::html", "<b>1<p>2</b>3", "<b>1</b><p><b>2</b>3</p>"],
  ["body > div::text", "<table><div>out</div><tr><td>in", "out"],
  ["p::text", "<p> a&nbsp;&copy &#x80;\n<b>b</b>c<br>d<script>x()</script><!-- y -->", "a © € bc d"],
  ["div::text", "<div><p>a</p><p>b</p></div>", "a b"],
  ["script::text", '<script>\n{"a":"x  <y>&amp;"}\n</script>', '{"a":"x  <y>&amp;"}'],
  ["noscript img::src", "<body><noscript><img src=a.png></noscript>", "a.png"],
  ["A::attr(HREF)", "<a name=top></a><A HREF='?a=1&amp;b&copy=2'>", "?a=1&b&copy=2"],
  ["input::attr(disabled)", "<input disabled>", ""],
  ["a::attr(constructor)", "<a>", null],
  ["p::items", "<div>", null],
  ['[title="a::text"]::text', '<p title="a::text">x', "x"],
  ["h2, h1::text-items", "<h1>1</h1><h2>2</h2>", ["1", "2"]],
  ["dt:contains(B) + dd::text", "<dl><dt>A<dd>1<dt>B<dd>2", "2"],
  ["li:nth-child(odd)::text::items", "<li>1<li>2<li>3", ["1", "3"]],
  ["p:nth-last-of-type(2)::text", "<p>1<p>2<p>3</p><hr>", "2"],
  ["div::remove(i)::html", "<div>é<b>&lt;<i>x</i></b></div>", "é<b>&lt;</b>"],
  ["::lines", "<table><tr><th>A:<td><p>1<tr><th>B<td><tr><td>x<td>y<td>z", ["A: 1", "B:", "x", "y", "z"]],
])("%s on %j", async (selector, body, expected) => {
  expect(await css(selector, body)).toEqual(expected);
});

test.each(["application/rss+xml", "text/plain", ""])(
  "XML sent as %j keeps its names and CDATA",
  async (type) => {
    const feed =
      "<rss><item><link>/a</link><pubDate/><dc:creator><![CDATA[A & <B>]]></dc:creator></item></rss>";
    expect(await css("link::text", feed, type)).toBe("/a");
    expect(await css("pubDate + dc\\:creator::text", feed, type)).toBe("A & <B>");
    expect(await css("pubdate", feed, type)).toBeNull();
  },
);

test.each([
  ["<meta charset=windows-1253><p>\xe1", "", "α"],
  ["<meta charset=koi8-r><p>\xe1", "; charset=windows-1253", "α"],
  ["<meta charset=windows-1253><p>\xe1", "; charset=unknown", "α"],
  ['<meta http-equiv=Content-Type content="text/html; charset=Shift_JIS"><p>\x93\x8c', "", "東"],
  [`<style>${" ".repeat(2000)}</style><meta charset="windows-1253"><p>\xe1`, "", "α"],
  ['<!-- <meta charset=koi8-r> --><meta name=about content="charset=koi8-r"><p>\xc3\xa9', "", "é"],
  ["<p>caf\xe9 \x80</p>", "", "café €"],
  ["<p>caf\xc3\xa9 \xff</p>", "", "café \ufffd"],
])("encoding %#", async (page, parameter, expected) => {
  expect(await css("p::text", Buffer.from(page, "latin1"), `text/html${parameter}`)).toBe(expected);
});

test.each([
  ["", "needs a selector"],
  ["p::txt", 'unknown suffix "::txt"'],
  ["p::attr", "::attr(name)"],
  ["p::text::html", "one suffix too many"],
  ["p:hovr", "invalid CSS selector"],
  ["p >", "invalid CSS selector"],
  ["p:nth-child(x)", "invalid CSS selector"],
  ["p::remove([)", "invalid CSS selector"],
])("%j is refused", async (selector, message) => {
  await expect(host.query(`css:${selector}`)).rejects.toThrow(message);
});

test("says when the body is not markup", async () => {
  await expect(css("p", '{"a":1}', "application/json")).rejects.toThrow("it was given JSON");
  await expect(css("p", Uint8Array.of(1, 0, 0, 2), "image/png")).rejects.toThrow("binary");
});

test("tags that are never closed nest no deeper than in a browser", async () => {
  expect(await css("div::attr(id)-items", "<div id=a>x".repeat(3000))).toHaveLength(3000);
  expect(await css("body::text", "<span>x".repeat(20_000))).toHaveLength(20_000);
  await expect(css("a", "<a>".repeat(600), "text/xml")).rejects.toThrow("limit of 512");
});

test("nested matches cannot blow a page up without limit", async () => {
  await expect(css("div::items", `${"<div>".repeat(400)}${"x".repeat(200_000)}`)).rejects.toThrow(
    "limit of 64 MB",
  );
});

test("a variable in a selector matches only itself", async () => {
  const matchesItself = fc.asyncProperty(fc.string({ minLength: 1 }), fc.boolean(), async (value, quoted) => {
    const query = await host.compile([
      { text: quoted ? 'css:[id="' : "css:#", isValue: false },
      { text: value, isValue: true },
      { text: quoted ? '"]::text-items' : "::text-items", isValue: false },
    ]);
    const id = Bun.escapeHTML(value);
    expect(await query.run(new Content(`<p id="${id}x">no<p id="${id}">yes`))).toEqual(["yes"]);
  });
  await fc.assert(matchesItself, { seed: 1 });
});

test("any soup of tags gives folded text", async () => {
  const tags = "table tr td b a p li dt dd select option svg template form".split(" ");
  const token = fc.constantFrom(
    ...tags.flatMap((tag) => [`<${tag}>`, `</${tag}>`]),
    " x\n",
    "&",
    "<",
    "<!--",
  );
  const isFolded = fc.asyncProperty(fc.array(token, { size: "medium" }), async (tokens) => {
    expect(await css("html::text", tokens.join(""))).toMatch(/^(\S+( \S+)*)?$/);
  });
  await fc.assert(isFolded, { seed: 1 });
});
