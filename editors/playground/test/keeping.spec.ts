import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { expect, type Page } from "@playwright/test";
import { strFromU8, unzipSync } from "fflate";
import { expectVerdict, keys, NAT, openFiles, press, source, test, write } from "./page";

const fixture = (name: string) =>
  readFileSync(new URL(`fixtures/${name}`, import.meta.url), "utf8").trim();
const projects = (page: Page) => page.locator("#project option");
const linkTo = (record: object) =>
  "./#files=" + gzipSync(JSON.stringify(record)).toString("base64url");

test("work survives an immediate reload", async ({ page }) => {
  await write(page, "mine : type.");
  await page.reload();
  await expect(source(page)).toHaveText("mine : type.");
});

test("an example or a link never overwrites work", async ({ page }) => {
  await write(page, "mine : type.");
  await press(page, "Examples", "A missing case");
  await write(page, "other : type.");
  await page.goto("./" + fixture("link-1.txt"));
  await expect(projects(page)).toHaveText(["A missing case", "A missing case 2", "Fixture"]);
  await page.locator("#project").selectOption({ index: 0 });
  await expect(source(page)).toHaveText("mine : type.");
});

test("a second tab follows the first, and a clash keeps both texts", async ({ page, context }) => {
  await write(page, "one : type.");
  await expect.poll(() => page.evaluate(() => localStorage.length)).toBe(2);
  const second = await context.newPage();
  await second.goto("./");
  await expect(source(second)).toHaveText("one : type.");
  await write(second, "two : type.");
  await expect(source(page)).toHaveText("two : type.");
  await second.close();
  // A tab hears nothing of its own writes, just as of one whose news are still on their way.
  await page.evaluate(() => {
    const key = localStorage.getItem("ordelf/latest") ?? "";
    localStorage.setItem(key, localStorage.getItem(key)?.replace("two", "theirs") ?? "");
  });
  await write(page, "ours : type.");
  await expect(page.locator("#notice")).toContainText("Another tab");
  await page.locator("#project").selectOption({ index: 0 });
  await expect(source(page)).toHaveText("theirs : type.");
  await page.locator("#project").selectOption({ index: 1 });
  await expect(source(page)).toHaveText("ours : type.");
});

test("a link carries every file to another browser", async ({ page, browser }) => {
  await press(page, "Examples", "Type safety", "Share");
  const link = await page.getByRole("dialog").getByRole("textbox").inputValue();
  const other = await browser.newPage();
  await other.goto(link);
  await expect(other.locator("#files button")).toHaveCount(7);
  await expectVerdict(other, "Verified");
  await other.close();
});

test("a link and saved work of version 1 open", async ({ page }) => {
  await page.goto("./" + fixture("link-1.txt"));
  await expect(source(page)).toHaveText("één = s z.");
  await expectVerdict(page, "Verified", "4 declarations");
  await page.evaluate((json) => {
    localStorage.clear();
    localStorage.setItem("ordelf/project/1", json);
  }, fixture("saved-1.json"));
  await page.reload();
  await expect(source(page)).toHaveText("één = s z.");
  await expectVerdict(page, "Verified", "4 declarations");
});

test("a damaged link gets a message, and leaves the work alone", async ({ page }) => {
  await write(page, "mine : type.");
  const good = "./" + fixture("link-1.txt");
  const links = [
    [good.slice(0, -9), "damaged"],
    [good.slice(0, 60) + "AAAA" + good.slice(64), "damaged"],
    ["./#files=%", "damaged"],
    [linkTo({ version: 1, name: "", open: "", files: [7] }), "damaged"],
    [linkTo({ version: 1, name: "", open: "", files: [["../a", ""]] }), "cannot be called"],
    [linkTo({ version: 1, name: "", open: "", files: [["a", " ".repeat(8_000_001)]] }), "at most"],
    [linkTo({ version: 2 }), "later version"],
  ] as const;
  for (const [link, words] of links) {
    await page.goto(link);
    await expect(page.locator("#notice")).toContainText(words);
    await press(page, "Dismiss");
  }
  await expect(source(page)).toHaveText("mine : type.");
});

test("saved work of a later version is left as it is", async ({ page }) => {
  await page.evaluate(() => localStorage.setItem("ordelf/project/1", '{"version":2}'));
  await page.reload();
  await expect(page.locator("#notice")).toContainText("later version");
  await write(page, "mine : type.");
  await expect(projects(page)).toHaveText(["(unreadable)", "A missing case"]);
  expect(await page.evaluate(() => localStorage.getItem("ordelf/project/1"))).toBe('{"version":2}');
});

test("full storage is reported until a save succeeds", async ({ page }) => {
  await page.evaluate(() => localStorage.setItem("filler", "x".repeat(5 * 2 ** 20 - 100)));
  await write(page, NAT);
  await expect(page.locator("#unsaved")).toBeVisible();
  await page.evaluate(() => localStorage.removeItem("filler"));
  await keys(page, "Enter");
  await expect(page.locator("#unsaved")).toBeHidden();
});

test("files are opened in any encoding, and downloaded again", async ({ page }) => {
  await openFiles(page, {
    "a.elf": Buffer.from("\ufeffé : type.\r\n", "utf16le"),
    "b.elf": Buffer.from("x : é.\r", "latin1"),
    "c.elf": "\x7fELF\0\0",
    "sources.cfg": "a.elf\nb.elf\n",
  });
  await expectVerdict(page, "Verified", "2 declarations");
  await expect(page.locator("#notice")).toContainText("c.elf: this is a binary file");
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    press(page, "Files", "Download"),
  ]);
  const texts = Object.values(unzipSync(readFileSync(await download.path()))).map((it) =>
    strFromU8(it),
  );
  expect(texts).toEqual(["é : type.\n", "x : é.\n", "a.elf\nb.elf\n"]);
});

test("a folder can be chosen, or dropped", async ({ page, context }) => {
  const folder = new URL("../../../testdata/type-safety", import.meta.url).pathname;
  await page.locator("#folder-input").setInputFiles(folder);
  await expectVerdict(page, "Verified");
  await press(page, "Files", "Delete project…", "Delete");
  await expectVerdict(page, "Rejected");
  const browser = await context.newCDPSession(page);
  const data = { items: [], files: [folder], dragOperationsMask: 1 };
  for (const type of ["dragEnter", "dragOver", "drop"] as const) {
    await browser.send("Input.dispatchDragEvent", { type, x: 200, y: 200, data });
  }
  await expect(projects(page)).toHaveText(["type-safety"]);
  await expect(page.locator("#files button")).toHaveCount(7);
  await expectVerdict(page, "Verified");
});

test("a signature with a missing file is not verified", async ({ page }) => {
  await openFiles(page, { "a.elf": NAT, "sources.cfg": "a.elf\nx/../sources.cfg\ngone.elf\n" });
  await expect(page.locator("#problems")).toContainText("no such file");
  await expectVerdict(page, "Rejected", "3 declarations, 0 claims certified, 1 error");
});
