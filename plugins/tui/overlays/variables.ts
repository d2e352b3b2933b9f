import { didYouMean, escapeTemplate, type VariableReport, type VariableSpec } from "hail/plugin";
import type { Action } from "../bindings.ts";
import type { Message } from "../messages.ts";
import type { Key, Paste } from "../runtime/input.ts";
import { clamp, clean, fit, spread, widthOf } from "../text/cells.ts";
import { field } from "../text/field.ts";
import { keepInView } from "../text/scroll.ts";
import { blue, bold, dim, green, magenta, red, selected, yellow } from "../text/style.ts";
import { textDialog } from "./dialog.ts";
import type { Overlay, OverlayKind } from "./overlay.ts";
import { picker } from "./picker.ts";
import { centred } from "./place.ts";
import { reader } from "./reader.ts";

export const MASK = "****";

export interface Variables {
  kind: "variables";
  /** With values masked. Undefined until they have been read. */
  variables?: readonly (VariableReport & { shown: string | undefined })[];
  /** The model's revision when they were read. */
  revision?: number;
  /** What was typed while they were being read. */
  held: readonly (Key | Paste)[];
  cursor: number;
  top: number;
}

/** A value from one of these is data: it is never expanded, so it must not become a definition as it is. */
const DATA_SOURCES = ["-e", "shell", "saved", "plugin", undefined];

function definitionOf({ definition, value = "", source }: VariableReport): VariableSpec {
  const isWritten = definition && !DATA_SOURCES.includes(source);
  return isWritten ? definition : { ...definition, value: escapeTemplate(value, { commands: true }) };
}

/** `-e` outranks every definition, and a saved value has none, so each is changed where it lives. */
function setValue(variable: VariableReport, value: string): Message {
  const { name, source } = variable;
  if (source === "-e") return { type: "override", name, value };
  if (source === "saved" || !source) return { type: "do", effect: { type: "saveVariable", name, value } };
  return { type: "override", name, definition: { ...definitionOf(variable), value } };
}

function optionRows({
  definition,
  value,
  secret,
}: VariableReport): { value: string; label: string; detail: string; isActive: boolean }[] {
  const { options = [], aliases = {} } = definition ?? {};
  const active = options.includes(value ?? "") ? value : definition?.value;
  return options.map((option, index) => ({
    value: option,
    isActive: option === active,
    label: `${option === active ? green("●") : " "} ${dim(String(index))} ${secret ? MASK : clean(option)}`,
    detail: magenta(
      clean(
        Object.keys(aliases)
          .filter((alias) => aliases[alias] === index)
          .join(", "),
      ),
    ),
  }));
}

const show = (overlay: Overlay): Message => ({ type: "open", overlay });
const warn = (text: string): Message => ({ type: "notice", level: "warning", text });

function withOptions(act: (variable: VariableReport) => Message): (variable: VariableReport) => Message {
  return (variable) =>
    variable.definition?.options ? act(variable) : warn(`${variable.name} has no options`);
}

const COMMANDS: Partial<Record<Action, (variable: VariableReport) => Message>> = {
  editVariable(variable) {
    const { name, source, secret, value = "" } = variable;
    const isData = source === "-e" || source === "saved" || !source;
    const lasts =
      isData && source !== "-e"
        ? "Saved for this profile."
        : "For this profile, until hail quits. Files stay as they are.";
    const input = field(isData ? value : definitionOf(variable).value, { secret });
    return show(textDialog(`Edit ${name}`, [dim(lasts)], input, (text) => setValue(variable, text)));
  },
  toggleInteractive(variable) {
    const { name, source, definition } = variable;
    if (source === "-e") return warn(`${name} is given with -e, so it is never asked for`);
    return {
      type: "override",
      name,
      definition: { ...definitionOf(variable), interactive: !definition?.interactive },
    };
  },
  setOption: withOptions((variable) => {
    const rows = optionRows(variable);
    const choices = rows.map((row) => ({ ...row, on: { accept: setValue(variable, row.value) } }));
    return show(picker(`Set ${variable.name}`, choices, { cursor: rows.findIndex((row) => row.isActive) }));
  }),
  listOptions: withOptions((variable) =>
    show(
      reader(
        clean(`Options of ${variable.name}`),
        optionRows(variable).map(({ label, detail }) => `${label}  ${detail}`),
      ),
    ),
  ),
  setAlias: withOptions((variable) => {
    const aliases = new Map(Object.entries(variable.definition?.aliases ?? {}));
    if (aliases.size === 0) return warn(`${variable.name} has no aliases`);
    const known = `Aliases: ${[...aliases.keys()].join(", ")}`;
    return show(
      textDialog(`Set ${variable.name} by alias`, [dim(clean(known))], field(), (alias) => {
        const option = variable.definition?.options?.[aliases.get(alias.trim()) ?? -1];
        if (option !== undefined) return setValue(variable, option);
        return warn(
          `${variable.name} has no alias "${alias}"; ${didYouMean(alias, aliases.keys()) ?? known}`,
        );
      }),
    );
  }),
  resetVariable: ({ name, source }) =>
    source === "saved"
      ? { type: "do", effect: { type: "saveVariable", name, value: undefined } }
      : { type: "override", name },
};

export const VARIABLES: OverlayKind<Variables> = {
  scopes: () => ["variables"],
  place: ({ variables = [] }, screen) => centred(screen, 96, Math.max(variables.length, 3) + 1),

  update(overlay, event, { height }) {
    const { variables = [], cursor } = overlay;
    const moveTo = (row: number): Variables => {
      const next = clamp(row, 0, variables.length - 1);
      return { ...overlay, cursor: next, top: keepInView(overlay.top, next, height - 1, variables.length) };
    };
    if (event.type === "scroll") return [moveTo(cursor + event.rows)];
    if (event.type === "click") return [moveTo(overlay.top + event.row - 1)];
    if (event.type !== "action") return [overlay];
    if (event.action === "close") return [undefined];
    const message = variables[cursor] && COMMANDS[event.action]?.(variables[cursor]);
    return message ? [overlay, message] : [overlay];
  },

  view({ variables, cursor, top }, { width, height }) {
    const all = variables ?? [];
    const widest = (texts: string[]): number =>
      clamp(Math.max(...texts.map((text) => widthOf(text))), 6, width >> 2);
    const [names, sources] = [
      widest(all.map(({ name }) => name)),
      widest(all.map(({ source = "" }) => source)),
    ];
    const row = (name: string, value: string, tags: string, source: string): string =>
      `${fit(name, names)}  ${spread(value, tags, width - names - sources - 4)}  ${fit(source, sources)}`;
    const rows = all.slice(top, top + height - 1).map(({ name, shown, source = "", definition }, at) => {
      const tags = [
        definition?.options && magenta(`[${definition.options.length} options]`),
        definition?.interactive && yellow("[interactive]"),
      ];
      const text = row(
        blue(clean(name)),
        shown === undefined ? red("missing") : clean(shown),
        tags.filter(Boolean).join(" "),
        dim(clean(source)),
      );
      return top + at === cursor ? selected(text) : text;
    });
    const { definition, hides = [] } = all[cursor] ?? {};
    const about = [definition?.description, hides.length > 0 && `hides ${hides.join(", ")}`].filter(Boolean);
    return {
      title: bold("Variables"),
      footer: dim(clean(about.join(" · "))),
      rows:
        variables?.length === 0
          ? [dim("None are defined or used here. Write {{name}} in a request.")]
          : [dim(row("NAME", "VALUE", "", "SOURCE")), ...rows],
      scroll: { top, shown: height - 1, total: all.length },
    };
  },
};
