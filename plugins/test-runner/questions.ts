import type { Prompt } from "hail/plugin";

/** How the engine asks for a variable: its name, and perhaps a description. */
const VARIABLE = /^[\w.-]+( \(.*\))?$/s;

/** Files that run side by side share one terminal, so they ask in turn, and for each variable only once. */
export function sharedPrompt(ask: Prompt, pause: (paused: boolean) => void): Prompt {
  const answers = new Map<string, string>();
  let turn: Promise<unknown> = Promise.resolve();
  return (question) => {
    const asked = turn.then(async () => {
      const key = question.kind !== "confirm" && VARIABLE.test(question.message) && JSON.stringify(question);
      pause(true);
      try {
        const answer = (key ? answers.get(key) : undefined) ?? (await ask(question));
        if (key) answers.set(key, answer);
        return answer;
      } finally {
        pause(false);
      }
    });
    turn = asked.catch(() => {});
    return asked;
  };
}
