// A worker's side: it runs the module, and reads its mail between slices of work.

import { type Message, Ordelf, type Question, type Writes } from "./module";

export interface Order {
  writes?: Writes;
  messages?: Message[];
  /** Numbers a state of the files. `playground/heard` acknowledges it, and its verdict follows. */
  revision?: number;
  question?: Question;
  decode?: Uint8Array[];
}

let started: Promise<Ordelf> | undefined;
let panic: string | undefined;
let owesVerdict = false;
let timer: ReturnType<typeof setTimeout> | undefined;

function tell(message: Message) {
  if (message.method === "playground/panic") panic = message.params as string;
  else postMessage(message);
}

function lastWords(error: unknown): string {
  if (panic !== undefined) return `This is a bug in ordelf: ${panic}`;
  // Firefox calls it an InternalError.
  if (/call stack|recursion/i.test(String(error))) return "This nests too deeply for the browser.";
  if (error instanceof WebAssembly.RuntimeError) return "This needs more memory than the page has.";
  return String(error);
}

function withModule(action: (ordelf: Ordelf) => void) {
  started?.then(action).catch((error: unknown) => {
    postMessage({ method: "playground/died", params: lastWords(error) });
    close();
  });
}

function scheduleWork() {
  clearTimeout(timer);
  timer = setTimeout(withModule, 0, (ordelf: Ordelf) => {
    if (ordelf.work()) scheduleWork();
    else if (owesVerdict) {
      owesVerdict = false;
      ordelf.verdict();
    }
  });
}

function obey(ordelf: Ordelf, { writes, messages, revision, question, decode }: Order) {
  if (revision !== undefined) {
    owesVerdict = true;
    tell({ method: "playground/heard", params: revision });
  }
  if (writes) ordelf.write(writes);
  for (const message of messages ?? []) ordelf.receive(message);
  for (const bytes of decode ?? []) ordelf.decode(bytes);
  if (question) ordelf.ask(question);
  if (messages) scheduleWork();
}

onmessage = ({ data }: MessageEvent<WebAssembly.Module | Order>) => {
  if (data instanceof WebAssembly.Module) started = Ordelf.start(data, tell);
  else withModule((ordelf) => obey(ordelf, data));
};
