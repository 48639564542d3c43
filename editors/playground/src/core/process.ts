// The page's side of a worker. The module is compiled once, so a new worker starts quickly.

import address from "../../../../target/playground-module/ordelf.wasm?url";
import type { Message, Result } from "./module";
import type { Order } from "./worker";

let compiled: Promise<WebAssembly.Module> | undefined;

async function compile(): Promise<WebAssembly.Module> {
  const response = await fetch(address);
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  return response.headers.get("Content-Type") === "application/wasm"
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer());
}

export class Process {
  private readonly worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
  private readonly ready: Promise<void>;
  private hasEnded = false;

  constructor(listen: (message: Message) => void, onDeath: (reason: string) => void) {
    const die = (reason: string) => {
      if (this.hasEnded) return;
      this.end();
      onDeath(reason);
    };
    this.worker.onmessage = ({ data }: MessageEvent<Message>) => {
      if (data.method === "playground/died") die(data.params as string);
      else if (!this.hasEnded) listen(data);
    };
    this.worker.onerror = () => die("The worker has failed.");
    this.ready = (compiled ??= compile()).then(
      (module) => this.worker.postMessage(module),
      (error: unknown) => {
        compiled = undefined;
        die(`ordelf could not be loaded: ${String(error)}`);
      },
    );
  }

  send(order: Order) {
    void this.ready.then(() => this.worker.postMessage(order));
  }

  end() {
    this.hasEnded = true;
    this.worker.terminate();
  }
}

/**
 * Carries out a question or a decoding in a worker of its own, and gives a result for each input.
 * If the worker dies or `signal` stops it, the last result says so.
 */
export function runAlone(
  order: Order,
  onOutput?: (text: string) => void,
  signal?: AbortSignal,
): Promise<Result[]> {
  return new Promise((resolve) => {
    const results: Result[] = [];
    const finish = (...last: Result[]) => {
      process.end();
      resolve([...results, ...last]);
    };
    const listen = ({ method, params }: Message) => {
      if (method === "playground/output") onOutput?.(params as string);
      else if (results.push(params as Result) >= (order.decode?.length ?? 1)) finish();
    };
    const process = new Process(listen, (error) => finish({ error }));
    signal?.addEventListener("abort", () => finish({ text: "Stopped." }));
    process.send(order);
  });
}
