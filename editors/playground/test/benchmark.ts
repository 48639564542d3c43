// Prints the playground's timings. It needs a quiet machine, and is no part of CI.

import { dirname } from "node:path";
import { expect, type Page, test } from "@playwright/test";
import { checkNatively, setting } from "./node";

const RUNS = 5;

const median = (times: number[]) => Math.round(times.sort((a, b) => a - b)[RUNS >> 1] ?? NaN);

/** Waits until the verdict is in this state, and gives the page's time at that moment. */
async function timeOf(page: Page, state: string): Promise<number> {
  await page.locator(`#verdict[data-state=${state}]`).waitFor();
  const latest = (name: string) => performance.getEntriesByName(name).at(-1)?.startTime ?? NaN;
  return page.evaluate(latest, state);
}

test("timings", async ({ browser, baseURL }) => {
  test.setTimeout(600_000);
  const signature = setting("SIGNATURE");
  const [first, large, natives]: [number[], number[], number[]] = [[], [], []];
  for (let run = 0; run < RUNS; run++) {
    // Each page has a profile of its own, so nothing is cached.
    const page = await browser.newPage({ baseURL });
    await page.addInitScript(() => {
      const note = ([change]: MutationRecord[]) =>
        performance.mark((change?.target as HTMLElement).dataset.state ?? "");
      new MutationObserver(note).observe(document, {
        subtree: true,
        attributeFilter: ["data-state"],
      });
    });
    await page.goto("./");
    const loaded = await timeOf(page, "error");
    first.push(loaded);
    await page.locator("#folder-input").setInputFiles(dirname(signature));
    const end = await timeOf(page, "verified");
    const starts = await page.evaluate(() =>
      performance.getEntriesByName("busy").map((it) => it.startTime),
    );
    large.push(end - (starts.find((time) => time > loaded) ?? NaN));
    await page.close();
    const start = performance.now();
    expect(checkNatively(signature).verdict).toBe("verified");
    natives.push(performance.now() - start);
  }
  const [loading, checking, native] = [median(first), median(large), median(natives)];
  console.log(`first verdict: ${loading} ms after navigation`);
  console.log(
    `signature: ${checking} ms in the page, ${native} ms natively, ${(checking / native).toFixed(1)} times`,
  );
});
