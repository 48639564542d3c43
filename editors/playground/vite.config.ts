import { readFileSync } from "node:fs";
import { defineConfig } from "vite";
import { steps } from "./tutorial.ts";

const tutorial = readFileSync(new URL("../../docs/tutorial.md", import.meta.url), "utf8");

export default defineConfig({
  base: "./",
  define: { TUTORIAL_STEPS: JSON.stringify(steps(tutorial)) },
  build: { outDir: "../../target/playground", emptyOutDir: true, reportCompressedSize: false },
  preview: { host: "127.0.0.1" },
  worker: { format: "es" },
});
