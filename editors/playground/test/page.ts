// What a user does on the page.

import { test as base, expect, type Page } from "@playwright/test";

export const NAT = "nat : type.\nz : nat.\ns : nat -> nat.\n";

/** Starts at the first verdict, and fails on an exception or a request to another origin. */
export const test = base.extend({
  page: async ({ page, baseURL }, use) => {
    const faults: string[] = [];
    page.on("pageerror", (error) => faults.push(String(error)));
    page.on("request", (it) => it.url().includes(baseURL ?? "") || faults.push(it.url()));
    await page.goto("./");
    await expectVerdict(page, "Rejected");
    await use(page);
    expect(faults.filter((it) => !it.startsWith("blob:"))).toEqual([]);
  },
});

export const source = (page: Page) => page.getByRole("textbox", { name: "Source text" });

export async function expectVerdict(page: Page, title: string, details = "") {
  await expect(page.locator("#verdict-title")).toHaveText(title);
  await expect(page.locator("#verdict-details")).toContainText(details);
}

export async function press(page: Page, ...names: string[]) {
  for (const name of names) await page.getByRole("button", { name, exact: true }).first().click();
}

export async function keys(page: Page, ...keys: string[]) {
  for (const key of keys) await page.keyboard.press(key);
}

/** Replaces the text, and leaves the cursor at its `‸`, or else at its end. */
export async function write(page: Page, marked: string) {
  await source(page).focus();
  await keys(page, "ControlOrMeta+a");
  await page.keyboard.insertText(marked.replace("‸", ""));
  await keys(page, ...Array<string>(marked.split("‸")[1]?.length ?? 0).fill("ArrowLeft"));
}

export async function answer(page: Page, text: string) {
  await page.getByRole("dialog").getByRole("textbox").fill(text);
  await keys(page, "Enter");
}

export async function ask(page: Page, tab: "Query" | "Evaluate", text: string) {
  await page.getByRole("tab", { name: tab }).click();
  await page.getByRole("tabpanel").getByRole("textbox").fill(text);
  await keys(page, "Enter");
}

export async function openFiles(page: Page, files: Record<string, Buffer | string>) {
  const given = Object.entries(files).map(([name, content]) => ({
    name,
    mimeType: "text/plain",
    buffer: Buffer.from(content),
  }));
  await page.locator("#files-input").setInputFiles(given);
}
