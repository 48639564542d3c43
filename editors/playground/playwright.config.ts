import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { defineConfig } from "@playwright/test";

const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
const executablePath = process.env.CHROMIUM ?? onPath.find((path) => existsSync(path));
const port = 4179;
// The site must work under any base path.
const base = "/some/base/";

export default defineConfig({
  testDir: "test",
  outputDir: "../../target/playground-tests",
  reporter: "list",
  workers: 1,
  timeout: 120_000,
  expect: { timeout: 30_000 },
  use: {
    baseURL: `http://127.0.0.1:${port}${base}`,
    launchOptions: { executablePath, args: ["--disable-gpu", "--disable-quic"] },
  },
  webServer: {
    command: `exec vite preview --port ${port} --strictPort --base ${base}`,
    port,
    // A server that is killed leaves its lock behind, and the next run may refuse to start.
    gracefulShutdown: { signal: "SIGTERM", timeout: 10_000 },
  },
  projects: [
    { name: "browser", testMatch: "*.spec.ts" },
    { name: "corpus", testMatch: "corpus.ts" },
    { name: "benchmark", testMatch: "benchmark.ts" },
    { name: "screenshots", testMatch: "screenshots.ts" },
  ],
});
