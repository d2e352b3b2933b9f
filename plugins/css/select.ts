import { compile } from "css-select";
import { type AnyNode, type Element, isTag, type ParentNode } from "domhandler";
import { messageOf, UsageError } from "hail/plugin";
import nthCheck from "nth-check";

/** Gives matches lazily and in document order. An element that is searched can itself be a match. */
export type Select = (root: ParentNode, isXml: boolean) => Generator<ParentNode>;

type Test = (element: Element) => boolean;

/** Such a selector depends on where the search starts, so it is compiled for each search. */
const RELATIVE = /(^|,)\s*[>+~]|:scope\b/;

export function compileSelector(selector: string): Select {
  if (!selector) {
    return function* itself(root) {
      yield root;
    };
  }
  const [forHtml, forXml] = [toTest(selector, false), toTest(selector, true)];
  const reach = siblingReach(selector);
  return function* select(root, isXml) {
    const isRelative = isTag(root) && RELATIVE.test(selector);
    const test = isRelative ? toTest(selector, isXml, root) : isXml ? forXml : forHtml;
    let left = isRelative ? reach : 0;
    for (let top: AnyNode | null = root; top && left >= 0; top = top.next) {
      if (isTag(top) || top === root) left--;
      for (let node: AnyNode | null = top; node; node = following(node, top)) {
        if (isTag(node) && test(node)) yield node;
      }
    }
  };
}

/** How many of the elements after the start can hold a match of `+ dd` or `~ p`. */
function siblingReach(selector: string): number {
  if (!/(^|,|:scope)\s*[+~]/.test(selector)) return 0;
  return selector.includes("~") ? Infinity : selector.split("+").length - 1;
}

function following(node: AnyNode, top: AnyNode): AnyNode | null {
  if ("children" in node && node.children[0]) return node.children[0];
  let at: AnyNode | null = node;
  while (at && at !== top && !at.next) at = at.parent;
  return at && at !== top ? at.next : null;
}

function toTest(selector: string, xmlMode: boolean, scope?: Element): Test {
  try {
    // The library only reads a formula once it has an element to test.
    for (const [, formula = ""] of selector.matchAll(/:nth-[a-z-]+\(([^)\\]*)\)/gi)) nthCheck(formula);
    if (/[>+~,]$/.test(selector.replace(/\\./gs, "x"))) throw new Error("it ends too soon");
    return compile<AnyNode, Element>(selector, { xmlMode, pseudos: POSITIONS }, scope);
  } catch (error) {
    throw new UsageError(`invalid CSS selector "${selector}": ${messageOf(error)}`);
  }
}

/** The library counts an element's siblings for each test, which is quadratic on a long table. These count once. */
const POSITIONS = {
  "nth-child": position(false, false),
  "nth-last-child": position(true, false),
  "nth-of-type": position(false, true),
  "nth-last-of-type": position(true, true),
};

function position(fromEnd: boolean, ofType: boolean): (element: Element, formula?: string | null) => boolean {
  const indexes = new WeakMap<Element, number>();
  const checks = new Map<string, (index: number) => boolean>();
  return (element, formula) => {
    if (!indexes.has(element)) {
      const siblings = (element.parent?.children ?? [element]).filter(isTag);
      const counts = new Map<string, number>();
      for (const sibling of fromEnd ? siblings.reverse() : siblings) {
        const kind = ofType ? sibling.name : "";
        const index = counts.get(kind) ?? 0;
        indexes.set(sibling, index);
        counts.set(kind, index + 1);
      }
    }
    const check = checks.get(formula ?? "") ?? nthCheck(formula ?? "");
    checks.set(formula ?? "", check);
    return check(indexes.get(element) ?? 0);
  };
}
