// The page of `--format html`, in headless Chromium. `$TAGC` is the binary.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { chromium } from "playwright-core";

const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim(),
  args: ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"],
});
after(() => browser.close());

/** Opens the parses of a sentence. `troubles` gets every error, dialog and request.
 * @param {string} grammar
 * @param {string} sentence */
async function open(grammar, sentence) {
  const page = await browser.newPage();
  /** @type {string[]} */
  const troubles = [];
  page.on("pageerror", (error) => troubles.push(error.message));
  page.on("request", (request) => troubles.push(request.url()));
  page.on("dialog", (dialog) => { troubles.push(dialog.message()); void dialog.dismiss(); });
  const args = ["parse", `../../${grammar}`, "--format", "html", "--", sentence];
  await page.setContent(execFileSync(process.env.TAGC ?? "tagc", args, { encoding: "utf8" }));
  return { page, troubles };
}

test("steps through parses, highlights a tree and shows features", async () => {
  const { page, troubles } = await open("examples/english/english.tag", "Kim saw the dog with a telescope.");
  const caption = page.locator("figcaption:visible");
  assert.equal(await caption.textContent(), "parse 1");
  await page.getByRole("button", { name: "Next" }).click();
  assert.equal(await caption.textContent(), "parse 2");
  await page.keyboard.press("ArrowLeft");
  assert.equal(await caption.textContent(), "parse 1");

  await page.locator("text:visible", { hasText: /^transitive$/ }).hover();
  assert.deepEqual(await page.locator(".plain:visible g.lit > text").allTextContents(), ["S", "VP", "V", "saw"]);

  const cases = page.locator("text:visible", { hasText: "case=nom" });
  assert.equal(await cases.count(), 0);
  await page.getByLabel("Show features").check();
  assert.equal(await cases.count(), 1);
  assert.deepEqual(troubles, []);
});

test("pointing at a word lights up what it means", async () => {
  const { page } = await open("examples/frames/meals.tag", "Kim eats pizza");
  await page.locator(".always text, .plain text", { hasText: /^Kim$/ }).first().hover();
  assert.deepEqual((await page.locator(".meaning g.lit > text").allTextContents()).sort(), ["#2 person & thing", "actor", "kim", "name"]);
});

test("words stay text", async () => {
  const sentence = readFileSync("../../tests/fixtures/awkward.txt", "utf8").trim();
  const { page, troubles } = await open("tests/fixtures/awkward.tag", sentence);
  assert.equal(await page.locator("h2").textContent(), sentence);
  assert.deepEqual(await page.locator(".plain text[font-weight]").allTextContents(), sentence.split(" "));
  assert.equal(await page.locator("script").count(), 1);
  assert.deepEqual(troubles, []);
});
