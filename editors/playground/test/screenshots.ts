// Writes a picture of each view, in both themes and at both widths, to target/playground-pictures.

import { expect } from "@playwright/test";
import { ask, expectVerdict, keys, press, source, test } from "./page";

test("pictures", async ({ page }) => {
  test.setTimeout(600_000);
  const sizes = { phone: { width: 390, height: 800 }, wide: { width: 1200, height: 680 } };
  const shoot = async (view: string) => {
    for (const [name, size] of Object.entries(sizes)) {
      await page.setViewportSize(size);
      for (const colorScheme of ["dark", "light"] as const) {
        await page.emulateMedia({ colorScheme });
        const path = `../../target/playground-pictures/${view}-${name}-${colorScheme}.png`;
        await page.screenshot({ path, animations: "disabled" });
      }
    }
  };
  await expect(page.locator("#problems .action").first()).toBeVisible();
  await shoot("first");
  await press(page, "Examples", "Holes and goals");
  await expectVerdict(page, "Not verified");
  await source(page).focus();
  await keys(page, "ControlOrMeta+End", "ArrowLeft", "ArrowLeft");
  await expect(page.locator("#goal pre").first()).toBeVisible();
  await shoot("goal");
  await press(page, "Examples", "Queries");
  await ask(page, "Query", "plus X Y (s (s z))");
  await expect(page.locator("#solutions li")).toHaveCount(3);
  await shoot("query");
  await press(page, "Examples", "Type safety");
  await ask(page, "Evaluate", "(\\x y z. x z (y z)) g f n");
  await expect(page.locator("#facts dd")).toHaveCount(2);
  await page.locator("#step").fill("12");
  await shoot("evaluation");
  await press(page, "Examples");
  await page.locator("#examples button").last().click();
  await expect(page.locator("#verdict")).not.toHaveAttribute("data-state", "busy");
  await press(page, "Files");
  await shoot("tutorial");
});
