/** What a terminal would obey or change when it is pasted. A line feed is safe inside quotes. */
const UNPASTABLE = /[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g;
const ESCAPES: Record<string, string> = { "\t": "\\t", "\r": "\\r", "\n": "\\n", "'": "\\'", "\\": "\\\\" };
/** Shorter values turn up in ordinary text by chance. */
const DISTINCTIVE_LENGTH = 8;

/** Quotes text as one word that a shell takes as it is. */
export function quote(text: string): string {
  if (/^[\w@%+:,./-][\w@%+=:,./-]*$/.test(text)) return text;
  if (text.search(UNPASTABLE) < 0) return `'${text.replaceAll("'", "'\\''")}'`;
  const escaped = text
    .replace(/['\\\n]/g, (character) => ESCAPES[character] ?? "")
    .replace(
      UNPASTABLE,
      (character) => ESCAPES[character] ?? Buffer.from(character).toHex().replace(/../g, "\\x$&"),
    );
  return `$'${escaped}'`;
}

export interface ShellVariable {
  name: string;
  value: string | undefined;
}

/**
 * The shell variables of one command. While the request is built, each is an alphanumeric stand-in,
 * which no escaping changes.
 */
export class ShellVariables {
  private readonly prefix = `hail${crypto.randomUUID().slice(0, 8)}n`;
  private readonly pattern = new RegExp(`${this.prefix}(\\d+)x`, "gi");
  private readonly variables: (ShellVariable & { source: string })[] = [];

  standIn(source: string, value?: string): string {
    let index = this.variables.findIndex((variable) => variable.source === source);
    if (index < 0) {
      const bare = source.replace(/^(env\.|\$processEnv\s+|\$dotenv\s+|\$)/, "");
      let name = bare.replace(/\W+/g, "_").replace(/^(?=\d|_?$)/, "VAR_");
      while (this.variables.some((variable) => variable.name === name)) name += "_";
      index = this.variables.push({ source, name, value }) - 1;
    }
    return `${this.prefix}${index}x`;
  }

  /** The variables whose stand-ins are in a text. */
  within(text: string): ShellVariable[] {
    return Array.from(text.matchAll(this.pattern), ([, index]) => this.variables[Number(index)] ?? []).flat();
  }

  startsWithOne(text: string): boolean {
    return text.startsWith(this.prefix);
  }

  /** Text with `$NAME` for each stand-in, for a message. */
  show(text: string): string {
    return text.replace(this.pattern, (_, index) => `$${this.variables[Number(index)]?.name}`);
  }

  /** One shell word, with `"$NAME"` for each stand-in, and for a secret's value wherever else it appears. */
  word(text: string): string {
    let hidden = text;
    for (const { source, value = "" } of this.variables) {
      if (value.length >= DISTINCTIVE_LENGTH) hidden = hidden.replaceAll(value, this.standIn(source));
    }
    const pieces = hidden
      .split(this.pattern)
      .map((piece, at) => (at % 2 ? `"$${this.variables[Number(piece)]?.name}"` : piece && quote(piece)));
    return pieces.join("") || "''";
  }
}
