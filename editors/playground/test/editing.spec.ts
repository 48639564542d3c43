import { expect } from "@playwright/test";
import { answer, ask, expectVerdict, keys, NAT, press, source, test, write } from "./page";

test("the first screen's missing case is proved at a click, and one undo takes that back", async ({
  page,
}) => {
  await expect(page.locator("#problems")).toContainText("missing-case");
  await press(page, "Prove the missing cases");
  await expectVerdict(page, "Verified", "2 claims certified");
  await keys(page, "ControlOrMeta+z");
  await expectVerdict(page, "Rejected", "1 claim certified");
});

test("the same goes by keyboard alone, and Tab leaves the editor", async ({ page }) => {
  const focus = page.locator(":focus");
  const tabTo = async (name: string) => {
    for (let left = 20; left > 0 && !(await focus.allTextContents())[0]?.includes(name); left--)
      await keys(page, "Tab");
  };
  await tabTo("nat : type");
  await keys(page, "F8", "ControlOrMeta+.");
  await expect(focus).toHaveClass("action");
  await tabTo("Prove the missing cases");
  await keys(page, "Enter");
  await expectVerdict(page, "Verified");
  await tabTo("Proof");
  await keys(page, "ArrowRight");
  await expect(page.locator("#query")).toBeVisible();
  await keys(page, "Escape");
  await expect(source(page)).toBeFocused();
});

test("the server's classes colour the text", async ({ page }) => {
  await expect(page.locator(".token-type.declared").first()).toHaveText("nat");
  await expect(page.locator(".token-keyword").last()).toHaveText("%total");
});

test("a problem is marked, and its mend applies", async ({ page }) => {
  await write(page, "%% 𝔸\nnat : type.\n𝔸 : nat\ns : nat -> nat.\n");
  await expect(page.locator("#problems")).toContainText("dot");
  await expect(page.locator(".cm-lint-marker-error")).toHaveCount(1);
  await page.locator("#problems .action").first().click();
  await expectVerdict(page, "Verified", "3 declarations");
  await expect(source(page)).toContainText("𝔸 : nat.");
});

test("hover and completion give types", async ({ page }) => {
  await write(page, NAT + "successor : nat -> nat.\none = succ‸ z.");
  await keys(page, "Control+Space");
  await expect(page.getByRole("listbox")).toContainText("successornat -> nat");
  await page.getByRole("listbox").getByRole("option").first().click();
  await expectVerdict(page, "Verified");
  await keys(page, "ArrowLeft", "ControlOrMeta+i");
  await expect(page.locator(".cm-tooltip")).toContainText("successor : nat -> nat");
});

test("a hole shows its goal, and the prover fills it", async ({ page }) => {
  await write(page, "a : type. b : type. f : a -> b.\ng : a -> b = [x] ‸?.");
  await expectVerdict(page, "Not verified");
  await expect(page.locator("#goal pre")).toHaveText([/: b$/, "x : a"]);
  await press(page, "Fill this hole");
  await expectVerdict(page, "Verified");
});

test("a variable is split", async ({ page }) => {
  await write(page, NAT + "p : nat -> type. %mode p +N.\nc : p ‸N.\n");
  await page.getByRole("button", { name: /^Split/ }).click();
  await expect(source(page)).toContainText(/p z\..*p \(s /);
});

test("definition and rename cross files", async ({ page }) => {
  await write(page, NAT);
  await press(page, "Add a file");
  await answer(page, "één/two.elf");
  await expect(page.locator("#files button")).toHaveText([
    "plus.elf",
    "sources.cfg",
    "één/two.elf",
  ]);
  await write(page, "one = ‸s z.");
  await keys(page, "F2");
  await answer(page, "next");
  await expect(source(page)).toHaveText("one = next z.");
  await expectVerdict(page, "Verified", "4 declarations");
  await keys(page, "F12");
  await expect(source(page)).toContainText("next : nat -> nat.");
});

test("an assumption needs leave, and is counted", async ({ page }) => {
  await write(
    page,
    NAT + "p : nat -> type. %mode p +N. %worlds () (p _).\n%trustme %total N (p N).",
  );
  await expect(page.locator("#problems")).toContainText("%trustme");
  await page.locator("#unsafe").check();
  await expectVerdict(page, "Verified", "1 assumed");
});

test("a query gives its solutions, or its error", async ({ page }) => {
  await press(page, "Examples", "Queries");
  await expectVerdict(page, "Verified");
  await ask(page, "Query", "plus X Y (s z)");
  await expect(page.locator("#solutions li")).toHaveText([/X = z/, /X = s z/]);
  await expect(page.locator("#query-ending")).toHaveText("No more solutions.");
  await ask(page, "Query", "plus nil");
  await expect(page.locator("#query-ending")).toContainText("<goal>:1:");
});

test("an evaluation is shown step by step", async ({ page }) => {
  await ask(page, "Evaluate", "(\\x. x x) a");
  await expect(page.locator("#facts dd")).toHaveText(["(λ[0,0]. • 1 •) 0 a", "a a"]);
  await press(page, "Next", "Next", "Next");
  await expect(page.locator("#step-shown")).toContainText("rule 6");
  await expect(page.locator("#step-shown .environment")).toHaveText(["[]", "[a, a]"]);
  await press(page, "Back");
  await expect(page.locator("#step-count")).toHaveText("3 of 8");
  await ask(page, "Evaluate", "(\\x. x x) (\\x. x x)");
  await expect(page.locator("#evaluation-ending .failure")).toContainText("limit");
  await write(page, NAT);
  await page.locator("#evaluation-typed").check();
  await ask(page, "Evaluate", "([n:nat] s n) z");
  await expect(page.locator("#facts")).toContainText("s zTypenat");
});

test("each example and each step of the tutorial opens", async ({ page }) => {
  for (const [name, verdict] of [
    ["Holes and goals", "Not verified"],
    ["Type safety", "Verified"],
  ] as const) {
    await press(page, "Examples", name);
    await expectVerdict(page, verdict);
  }
  const titles = await page.locator("#tutorial-step option").allTextContents();
  expect(titles.length).toBeGreaterThan(3);
  for (const title of titles) {
    await press(page, "Examples", title);
    await expect(page.locator("#tutorial-text pre").first()).toBeVisible();
    await expect(page.locator("#verdict-details")).toContainText("declaration");
    await expect(page.locator("#verdict")).not.toHaveAttribute("data-state", "busy");
    // The earlier steps' edits have been made, so only this step's own fault is left.
    await expect(page.locator("#verdict-details")).not.toContainText("errors");
  }
});

test("a user's text is never markup", async ({ page }) => {
  const markup = "<b><img/src=x>";
  await write(page, `%% ${markup}\n${markup} : type.\na : ‸${markup}.\nb : <i>.`);
  await keys(page, "ArrowRight", "ControlOrMeta+i");
  await expect(page.locator(".cm-tooltip")).toContainText(`${markup} : type`);
  await expect(page.locator("#problems")).toContainText("<i>");
  await expect(page.locator("main").locator("b, i, img[src=x]")).toHaveCount(0);
});

test("the page fits a phone, and follows the system's theme", async ({ page }) => {
  await page.setViewportSize({ width: 360, height: 740 });
  await expect(page.locator("#problems")).toBeInViewport();
  await expect(page.locator("#share")).toBeInViewport({ ratio: 1 });
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  await expect(page.locator("#editor")).toHaveCSS("background-color", "rgb(255, 255, 255)");
  await page.emulateMedia({ colorScheme: "dark" });
  await expect(page.locator("#editor")).toHaveCSS("background-color", "rgb(20, 21, 27)");
});
