import render from "dom-serializer";
import { type AnyNode, type Element, hasChildren, isTag, isText, type ParentNode } from "domhandler";
import type { Expression } from "./expression.ts";

/** A match, with the elements inside it that `::remove` leaves out. */
export interface Reading {
  node: ParentNode;
  isXml: boolean;
  omitted: ReadonlySet<AnyNode>;
}

const BLOCKS = new Set(
  `address article aside blockquote br caption dd details dialog div dl dt fieldset figcaption figure footer form
  h1 h2 h3 h4 h5 h6 header hr legend li main nav ol option p pre section summary table td th title tr ul`.split(
    /\s+/,
  ),
);
const CODE = new Set(["script", "style", "template"]);

export function read(reading: Reading, { output, attribute = "" }: Expression): string | string[] | null {
  const { node, isXml } = reading;
  switch (output) {
    case "element":
      return outerMarkup(reading);
    case "html":
      return markup(pruned(node, reading).children, isXml);
    case "lines":
      return linesOf(reading, true);
    case "text":
      // White space means something in a script: it ends comments and fills strings.
      if (isXml || !isTag(node) || !/^(script|style)$/.test(node.name))
        return linesOf(reading, false).join(" ");
      return markup(node.children, false).trim();
    case "attr": {
      const attributes = isTag(node) ? node.attribs : {};
      const spellings = isXml ? [attribute] : [attribute, attribute.toLowerCase()];
      return attributes[spellings.find((name) => Object.hasOwn(attributes, name)) ?? ""] ?? null;
    }
  }
}

export function outerMarkup(reading: Reading): string {
  return markup(pruned(reading.node, reading), reading.isXml);
}

function markup(nodes: AnyNode | AnyNode[], xmlMode: boolean): string {
  return render(nodes, { xmlMode, encodeEntities: "utf8" });
}

/** A view without the omitted elements. The tree itself stays whole for other queries. */
function pruned(node: ParentNode, reading: Reading): ParentNode {
  if (reading.omitted.size === 0) return node;
  const children = node.children
    .filter((child) => !reading.omitted.has(child))
    .map((child) => (hasChildren(child) ? pruned(child, reading) : child));
  return Object.create(node, { children: { value: children } });
}

/** The text as a reader sees it, a line for each block. With `pairs`, a label shares its value's line. */
function linesOf({ node, isXml, omitted }: Reading, pairs: boolean): string[] {
  const lines: string[] = [];
  let [line, label] = ["", ""];
  const endLine = (): void => {
    const text = line.replace(/\s+/g, " ").trim();
    line = "";
    if (!text) return;
    lines.push(label + text);
    label = "";
  };
  const walk = (parent: ParentNode): void => {
    const isProse = isXml && parent.children.some(isWords);
    for (const child of parent.children) {
      if (isText(child)) line += child.data;
      if (!hasChildren(child) || omitted.has(child)) continue;
      const element = isTag(child) ? child : undefined;
      if (!isXml && CODE.has(element?.name ?? "")) continue;
      const isBlock = element && (isXml ? !isProse : BLOCKS.has(element.name));
      if (isBlock) endLine();
      const before = lines.length;
      walk(child);
      if (!isBlock) continue;
      endLine();
      if (pairs && lines.length === before + 1 && isLabel(element))
        label = `${lines.pop()?.replace(/ ?:$/, "")}: `;
      else if (label && /^(tr|dd|dl)$/.test(element.name)) [line, label] = [label, ""];
      endLine();
    }
  };
  walk(node);
  endLine();
  return label ? [...lines, label.trim()] : lines;
}

/** In XML, elements among words are inline, and any others are blocks. */
function isWords(node: AnyNode): boolean {
  return isText(node) && /\S/.test(node.data);
}

/** A `<dt>`, or the first cell in a row of two. */
function isLabel(element: Element): boolean {
  if (element.name !== "td" && element.name !== "th") return element.name === "dt";
  const row = element.parent?.children ?? [];
  const cells = row.length < 10 ? row.filter(isTag) : [];
  return cells.length === 2 && cells[0] === element;
}
