// The WebAssembly module, in a worker or under Node. Its side is crates/playground/src/exports.rs.

interface Exports {
  memory: WebAssembly.Memory;
  start(): void;
  inbox(length: number): number;
  write_files(): void;
  receive(): void;
  work(): number;
  verdict(): void;
  decode(): void;
  ask(): void;
}

/** JSON-RPC. The module's own notifications have methods that start with `playground/`. */
export interface Message {
  id?: number | string;
  method?: string;
  params?: unknown;
  result?: unknown;
  error?: { message: string };
}

export interface Verdict {
  verdict: "verified" | "unverified" | "error" | "unchecked";
  /** Those of the signature, in order. */
  files: string[];
  declarations: number;
  certified: number;
  assumed: number;
  errors: number;
  unverified: number;
}

export type Question = { files: string[]; text: string; unsafe: boolean } & (
  | { kind: "query"; limit: number; proof: boolean; tabled: boolean }
  | { kind: "evaluation"; typed: boolean }
);

export type Result = { text: string } | { error: string };

/** New texts by absolute path, with `null` for a file that is gone. */
export type Writes = Record<string, string | null>;

/** After an exception from any method, the instance is of no more use. */
export class Ordelf {
  private constructor(private readonly exports: Exports) {}

  static async start(module: WebAssembly.Module, listen: (message: Message) => void) {
    const decoder = new TextDecoder();
    const deliver = (start: number, length: number) => {
      const json = decoder.decode(new Uint8Array(exports.memory.buffer, start >>> 0, length));
      listen(JSON.parse(json) as Message);
    };
    const page = { deliver, milliseconds: () => performance.now() };
    const instance = await WebAssembly.instantiate(module, { page });
    const exports = instance.exports as unknown as Exports;
    exports.start();
    return new Ordelf(exports);
  }

  write(files: Writes) {
    this.putJson(files);
    this.exports.write_files();
  }

  receive(message: Message) {
    this.putJson({ jsonrpc: "2.0", ...message });
    this.exports.receive();
  }

  /** Does a slice of the server's work, and says whether there was any. */
  work(): boolean {
    return this.exports.work() !== 0;
  }

  /** Sends `playground/verdict`. One file must be open, and no work left. */
  verdict() {
    this.exports.verdict();
  }

  /** Sends `playground/result`. */
  decode(bytes: Uint8Array) {
    this.put(bytes);
    this.exports.decode();
  }

  /** Sends any number of `playground/output`, and then `playground/result`. */
  ask(question: Question) {
    this.putJson(question);
    this.exports.ask();
  }

  private putJson(value: unknown) {
    // Rust's strings cannot hold half a surrogate pair.
    const mend = (_: string, it: unknown) => (typeof it === "string" ? it.toWellFormed() : it);
    this.put(new TextEncoder().encode(JSON.stringify(value, mend)));
  }

  private put(bytes: Uint8Array) {
    const start = this.exports.inbox(bytes.length) >>> 0;
    new Uint8Array(this.exports.memory.buffer, start, bytes.length).set(bytes);
  }
}

export function uriOf(path: string): string {
  return "file:///" + path.split("/").map(encodeURIComponent).join("/");
}

export function pathOf(uri: string): string {
  return decodeURIComponent(uri.replace("file:///", ""));
}
