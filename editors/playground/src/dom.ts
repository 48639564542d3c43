// Small parts of the page. Strings become text nodes, so a user's text is never markup.

import { Refusal } from "./project";

type Tags = HTMLElementTagNameMap;

export function element<K extends keyof Tags>(
  tag: K,
  properties: Partial<Tags[K]> = {},
  ...children: (Node | string)[]
): Tags[K] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function button(label: string, onclick: () => void, className = ""): HTMLButtonElement {
  return element("button", { type: "button", onclick, className }, ...withCode(label));
}

/** The element of index.html with this id. */
export function part<K extends keyof Tags>(tag: K, id: string): Tags[K] {
  const found = document.querySelector<Tags[K]>(`${tag}#${id}`);
  if (!found) throw new Error(`the page has no ${tag}#${id}`);
  return found;
}

/** Sets what stands in backquotes as code. */
export function withCode(text: string): (Node | string)[] {
  return text.split(/`([^`\n]+)`/).map((it, at) => (at % 2 ? element("code", {}, it) : it));
}

/** The server's Markdown has only fenced code, and sentences. */
export function paragraphs(markdown: string): HTMLElement[] {
  const blocks = markdown.matchAll(/(`{3,})(\w*)\n([^]*?)\n\1(?=\n|$)|(.+)/g);
  return Array.from(blocks, ([, , language, code, sentence]) =>
    code === undefined
      ? element("p", {}, ...withCode(sentence ?? ""))
      : element("pre", { className: language }, code),
  );
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

export function notify(text: string) {
  const notice = part("div", "notice");
  const words = element("span", {}, ...withCode(text.charAt(0).toUpperCase() + text.slice(1)));
  notice.replaceChildren(words, button("Dismiss", dismissNotice));
}

export function dismissNotice() {
  part("div", "notice").replaceChildren();
}

/** Runs `action`, and tells the user if it fails. */
export function attempt(failure: string, action: () => unknown) {
  new Promise((resolve) => resolve(action())).catch((error: unknown) => {
    notify(`${failure} ${error instanceof Refusal ? error.message : String(error)}`);
  });
}

/** Asks for a line of text, or without `value` just for consent. `undefined` means no. */
export function ask(question: string, verb: string, value?: string): Promise<string | undefined> {
  const input = element("input", { value: value ?? "", spellcheck: false, autocapitalize: "off" });
  const cancel = button("Cancel", () => dialog.close());
  const accept = element("button", { value: "yes", className: "primary" }, verb);
  const label = element("label", {}, question, ...(value === undefined ? [] : [input]));
  const choices = element("div", { className: "row" }, cancel, accept);
  const dialog = element(
    "dialog",
    { ariaLabel: question },
    element("form", { method: "dialog" }, label, choices),
  );
  document.body.append(dialog);
  dialog.showModal();
  input.select();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes" ? input.value.trim() : undefined);
    };
  });
}
