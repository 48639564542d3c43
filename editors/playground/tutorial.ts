// Cuts docs/tutorial.md into steps when the site is built. As in the test of that page, an `elf`
// block is added to the file, and a `diff` block changes it.

import { Marked, type Token } from "marked";

export interface Step {
  title: string;
  html: string;
  file: string;
  /** The file once the step's first block is in it. */
  text: string;
  /** Where that block starts, from 0. */
  line: number;
}

function version(diff: string, leftOut: string): string {
  const lines = diff.split("\n").filter((line) => !line.startsWith(leftOut));
  return lines.map((line) => line.slice(2) + "\n").join("");
}

function patched(text: string, diff: string): string {
  const old = version(diff, "+");
  const at = old === "" ? -1 : text.lastIndexOf(old);
  if (at < 0) throw new Error(`docs/tutorial.md: this diff does not apply:\n${diff}`);
  return text.slice(0, at) + version(diff, "-") + text.slice(at + old.length);
}

export function steps(markdown: string): Step[] {
  // The manual's other pages are not part of the site.
  const marked = new Marked({
    renderer: {
      link({ tokens }) {
        return this.parser.parseInline(tokens);
      },
      html: () => "",
    },
  });
  const file = /`([\w-]+\.elf)`/.exec(markdown)?.[1] ?? "tutorial.elf";
  let text = "";
  const step = (section: string): Step[] => {
    const [title = "", body = ""] = section.split(/\n([^]*)/);
    let start: { text: string; line: number } | undefined;
    for (const token of marked.lexer(body) as (Token & { lang?: string; text: string })[]) {
      if (token.lang === "diff") text = patched(text, token.text);
      if (token.lang !== "elf") continue;
      const line = text.split("\n").length - 1;
      text += token.text + "\n";
      start ??= { text, line };
    }
    return start ? [{ title, html: marked.parse(body, { async: false }), file, ...start }] : [];
  };
  return markdown.split(/^## /m).slice(1).flatMap(step);
}
