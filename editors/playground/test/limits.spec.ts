import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect } from "@playwright/test";
import { ask, expectVerdict, NAT, openFiles, press, source, test, write } from "./page";

/** It fails only after 2⁶⁰ attempts, and needs little memory for them. */
const ENDLESS = `b : type. b1 : b. b2 : b. no : type.\nlong : type. l : long${" <- b".repeat(60)} <- no.\n`;

test("an endless query can be stopped", async ({ page }) => {
  await write(page, ENDLESS);
  await expectVerdict(page, "Verified");
  await ask(page, "Query", "long");
  await page.locator("#query-stop").click();
  await expect(page.locator("#query-ending")).toHaveText("Stopped.");
  await ask(page, "Query", "b");
  await expect(page.locator("#solutions li")).toHaveCount(2);
});

test("an endless check can be stopped, and an edit overtakes one", async ({ page }) => {
  await write(page, ENDLESS + "%query 1 1 long.");
  await press(page, "Stop");
  await expectVerdict(page, "Not checked", "stopped");
  await press(page, "Check again");
  await expectVerdict(page, "Checking…");
  await write(page, NAT);
  await expectVerdict(page, "Verified", "3 declarations");
});

test("the prover can be stopped", async ({ page }) => {
  const [worker] = page.workers();
  const prove = page.getByRole("button", { name: "Prove the missing cases" }).first();
  await expect(prove).toBeVisible();
  // Stands for a search of any length.
  await worker?.evaluate(() => void (onmessage = null));
  await prove.click();
  await expectVerdict(page, "Proving…");
  await press(page, "Stop");
  await expectVerdict(page, "Rejected");
});

test("a worker that dies is started again", async ({ page }) => {
  await write(page, NAT);
  await expectVerdict(page, "Verified");
  const crash = () =>
    void setTimeout(() => {
      throw new Error("a fault");
    });
  page.removeAllListeners("pageerror");
  await Promise.all([page.waitForEvent("worker"), page.workers()[0]?.evaluate(crash)]);
  await expect(source(page)).toContainText("s : nat -> nat.");
  await page.keyboard.insertText("one = s z.");
  await expectVerdict(page, "Verified", "4 declarations");
});

test("deep input meets a stated limit", async ({ page }) => {
  const nested = (depth: number) => `${NAT}n : nat = ${"s (".repeat(depth)}z${")".repeat(depth)}.`;
  await write(page, nested(490));
  await expectVerdict(page, "Verified");
  await write(page, nested(5000));
  await expectVerdict(page, "Not verified");
  await expect(page.locator("#problems")).toContainText("500");
});

test("large input meets a stated limit", async ({ page }) => {
  await openFiles(page, { "large.elf": " ".repeat(8_000_001) });
  await expect(page.locator("#notice")).toContainText("8 million characters");
});

test("the site is at most 2 MB compressed", () => {
  const site = new URL("../../../target/playground", import.meta.url).pathname;
  const paths = readdirSync(site, { recursive: true, encoding: "utf8" }).map((it) =>
    join(site, it),
  );
  const sizes = paths
    .filter((it) => statSync(it).isFile())
    .map((it) => gzipSync(readFileSync(it)).length);
  const total = sizes.reduce((sum, size) => sum + size);
  console.log(`The site has ${total} bytes in gzip.`);
  expect(total).toBeLessThanOrEqual(2_000_000);
});
