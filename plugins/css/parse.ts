import { type Document, DomHandler, Element } from "domhandler";
import { RequestError } from "hail/plugin";
import { Parser as XmlParser } from "htmlparser2";
import { html, Parser, Token } from "parse5";
import { adapter, type Htmlparser2TreeAdapterMap } from "parse5-htmlparser2-tree-adapter";

/** Where browsers stop nesting too. Each tag searches the open elements, so depth costs quadratic time. */
const MAX_DEPTH = 512;

/** The HTML standard's parser. Past the greatest depth, an element becomes the sibling of the one before it. */
class HtmlParser extends Parser<Htmlparser2TreeAdapterMap> {
  override onStartTag(token: Token.TagToken): void {
    if (this.openElements.stackTop >= MAX_DEPTH) {
      const tagName = (this.openElements.current as Element).name.toLowerCase();
      const end = { type: Token.TokenType.END_TAG, tagName, tagID: html.getTagID(tagName) } as const;
      this.onEndTag({ ...token, ...end, attrs: [], selfClosing: false });
    }
    super.onStartTag(token);
  }
}

class XmlHandler extends DomHandler {
  override onopentag(name: string, attributes: Record<string, string>): void {
    if (this.tagStack.length > MAX_DEPTH) {
      throw new RequestError(`the XML is nested deeper than the limit of ${MAX_DEPTH} elements`);
    }
    super.onopentag(name, attributes);
  }
}

/** The stock adapter keeps two more tables for each element, and each text as a chain of single characters. */
const treeAdapter: typeof adapter = {
  ...adapter,
  createElement(name, namespace, attributes) {
    const element = Object.assign(new Element(name, {}), { namespace });
    treeAdapter.adoptAttributes(element, attributes);
    return element;
  },
  adoptAttributes({ attribs }, attributes) {
    for (const { prefix, name, value } of attributes) {
      const key = prefix ? `${prefix}:${name}` : name;
      if (!Object.hasOwn(attribs, key)) attribs[key] = flat(value);
    }
  },
  insertText: (parent, text) => adapter.insertText(parent, flat(text)),
};

/** Reading a string that was built by appending makes the engine join it up. */
function flat(text: string): string {
  return text.toWellFormed();
}

/** hail runs no scripts, so what is inside `<noscript>` counts. */
const OPTIONS = { treeAdapter, scriptingEnabled: false };

export function parseHtml(text: string): Document {
  return HtmlParser.parse(text, OPTIONS);
}

/** Keeps what a whole page would drop, such as a `<tr>` with no table around it. */
export function parseHtmlFragment(text: string): Document {
  const parser = HtmlParser.getFragmentParser(null, OPTIONS);
  parser.tokenizer.write(text, true);
  return parser.getFragment();
}

export function parseXml(text: string): Document {
  const handler = new XmlHandler(null, { xmlMode: true });
  new XmlParser(handler, { xmlMode: true }).end(text.replace(/\r\n?/g, "\n"));
  return handler.root;
}
