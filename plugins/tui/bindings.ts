/** Where a binding holds. Several scopes are active at once, and the innermost wins. */
export const SCOPES = {
  global: "Anywhere",
  move: "Moving",
  sidebar: "Sidebar",
  editor: "Request",
  viewer: "Response",
  stream: "Live stream",
  socket: "WebSocket",
  variables: "Variables",
  history: "History",
  diff: "Diff",
  confirm: "Question",
  dialog: "Dialog",
  typing: "Editing",
} as const;

export type Scope = keyof typeof SCOPES;

export interface Binding {
  scope: Scope;
  keys: readonly string[];
  summary: string;
  /** Its name in the hint bar, and the scopes in which it is worth the room. */
  hint?: readonly [label: string, ...scopes: Scope[]];
}

function bind(scope: Scope, keys: string, summary: string, label?: string, ...where: Scope[]): Binding {
  return { scope, keys: keys.split(" "), summary, hint: label ? [label, ...where] : undefined };
}

/** The one declaration behind key handling, help, the palette, the hint bar and `[keys]` in the config. */
export const BINDINGS = {
  stop: bind("stream", "q", "Stop the stream", "stop"),
  compose: bind("socket", "i enter", "Write a message", "write"),
  pickMessage: bind("socket", "m", "Send one of the file's messages", "messages"),
  disconnect: bind("socket", "d", "Close the connection", "disconnect"),

  select: bind("sidebar", "enter", "Select a request, or fold a collection", "select"),
  send: bind(
    "global",
    "enter r ctrl+r",
    "Send the request, or reconnect",
    "send",
    "sidebar",
    "editor",
    "typing",
  ),
  filter: bind("global", "/", "Filter the requests", "filter", "sidebar"),
  fold: bind("sidebar", "h left", "Fold the collection"),
  unfold: bind("sidebar", "l right", "Unfold the collection"),
  foldAll: bind("sidebar", "-", "Fold or unfold every collection"),

  editField: bind("editor", "i", "Edit the field under the cursor", "edit"),
  editUrl: bind("global", "u", "Edit the URL"),
  editBody: bind("global", "b", "Edit the body"),
  method: bind("global", "m", "Change the method"),
  rename: bind("global", "f2", "Rename the request"),
  save: bind("global", "ctrl+s", "Save the request to its file", "save", "editor", "typing"),
  revert: bind("global", "U", "Drop the unsaved edit"),
  newRequest: bind("global", "n", "Add a request", "new", "sidebar"),
  openEditor: bind("global", "e", "Open the request in $EDITOR", "$EDITOR", "editor"),
  copyCurl: bind("global", "y", "Copy the request as curl"),
  runCollection: bind("global", "R", "Run the whole collection"),

  nextTab: bind("global", "]", "Show the next tab", "tab", "viewer"),
  previousTab: bind("global", "[", "Show the previous tab"),
  search: bind("viewer", "/", "Search the response", "search"),
  nextMatch: bind("viewer", "n", "Go to the next match"),
  previousMatch: bind("viewer", "N", "Go to the previous match"),
  left: bind("viewer", "h left", "Previous tab; unwrapped, scroll left"),
  right: bind("viewer", "l right", "Next tab; unwrapped, scroll right"),
  query: bind("global", "J", "Filter the body with JMESPath", "JMESPath", "viewer"),
  copy: bind("global", "c", "Copy what the response pane shows", "copy", "viewer"),
  saveBody: bind("global", "s", "Save the body to a file", "save", "viewer"),
  fullScreen: bind("global", "f", "Show the response full screen", "full", "viewer"),
  wrap: bind("global", "z", "Wrap long lines, or stop wrapping"),
  pager: bind("global", "o", "Open the body in $PAGER"),

  nextPane: bind("global", "tab", "Focus the next pane", "pane", "sidebar", "editor", "viewer"),
  previousPane: bind("global", "shift+tab", "Focus the previous pane"),
  variables: bind("global", "v", "Show and edit variables", "variables", "sidebar", "editor"),
  profile: bind("global", "p", "Switch profile", "profile", "sidebar"),
  history: bind("global", "H", "Browse the request's history", "history", "sidebar", "editor", "viewer"),
  pin: bind("global", "w", "Pin the response"),
  diff: bind("global", "W", "Compare with the pinned response"),
  log: bind("global", "!", "Show notices and plugin output"),
  reload: bind("global", "ctrl+l", "Read the files again and redraw"),
  cancel: bind("global", "escape", "Cancel the request, clear, or go back"),
  palette: bind("global", "ctrl+p :", "Open the command palette", "commands", "sidebar", "editor", "viewer"),
  help: bind("global", "?", "Show the keys"),
  suspend: bind("global", "ctrl+z", "Suspend to the shell"),
  quit: bind("global", "q ctrl+c", "Quit", "quit", "sidebar"),

  up: bind("move", "k up", "Move up"),
  down: bind("move", "j down", "Move down"),
  pageUp: bind("move", "pageUp ctrl+u", "Move up a page"),
  pageDown: bind("move", "pageDown ctrl+d space", "Move down a page"),
  top: bind("move", "g home", "Go to the top"),
  bottom: bind("move", "G end", "Go to the end, and follow a stream"),

  editVariable: bind("variables", "e enter", "Edit the value", "edit"),
  toggleInteractive: bind("variables", "i", "Ask for it on each send, or stop", "interactive"),
  setOption: bind("variables", "s", "Set the active option", "option"),
  listOptions: bind("variables", "l", "List the options", "list"),
  setAlias: bind("variables", "L", "Set the option by its alias", "alias"),
  resetVariable: bind("variables", "x", "Drop the edit or the saved value", "reset"),

  replay: bind("history", "r", "Replay that run, with its profile", "replay"),
  pinRun: bind("history", "w", "Pin that run's response", "pin"),
  nextChange: bind("diff", "n", "Go to the next difference", "next"),
  previousChange: bind("diff", "N", "Go to the previous difference", "previous"),
  yes: bind("confirm", "y", "Answer yes", "yes"),
  no: bind("confirm", "n enter", "Answer no", "no"),
  accept: bind("dialog", "enter", "Accept", "accept"),
  close: bind("dialog", "escape q", "Close", "close"),
  done: bind("typing", "escape enter", "Finish editing, and keep the text", "done"),
  nextField: bind("typing", "tab", "Edit the next field", "next field"),
} satisfies Record<string, Binding>;

export type Action = keyof typeof BINDINGS;

export const ACTIONS = Object.keys(BINDINGS) as Action[];
