// The site of `zap doc --html`, opened as files with the network off.
const assert = require("node:assert");
const test = require("node:test");
const { pathToFileURL } = require("node:url");
const { ROOT, SCRATCH, launch, run, screenshot } = require("./support.js");

const address = (file) => pathToFileURL(`${SCRATCH}/a site/${file}`).href;
const background = (page) => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
let browser;

test.before(async () => {
  run(SCRATCH, "zap", "doc", "--html", "--no-daemon", `${ROOT}/tests/site/shapes.zap`, "-o", "a site");
  browser = await launch();
});
test.after(() => browser.close());

async function open(context, file, options) {
  const page = await browser.newPage({ offline: true, viewport: { width: 1200, height: 800 }, ...options });
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("requestfailed", (request) => faults.push(request.url()));
  context.after(async () => {
    await page.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(address(file));
  return page;
}

async function search(page, text) {
  await page.fill("input", text);
  await page.getByText(`for “${text}”`).waitFor();
  return page.locator(".results code").allTextContents();
}

test("search finds names, qualified names and summaries", async (context) => {
  const page = await open(context, "std/List.html");
  await screenshot(page, "site-library");
  assert.equal((await search(page, "list.map/2"))[0], "List.map");
  assert.deepEqual(await search(page, "can be drawn"), ["Geo.Circle.valid?"]);
  assert.deepEqual(await search(page, "<b>("), []);
  assert.deepEqual((await search(page, "valid")).slice(0, 1), ["Geo.Circle.valid"]);
  await screenshot(page, "site-search");
  await search(page, "valid?");
  await page.keyboard.press("Enter");
  await page.waitForURL(/Geo.Circle.html#valid\?$/);
  assert.equal(await page.locator(":target ~ h3").textContent(), "valid?");
});

test("a result on the same page is scrolled to", async (context) => {
  const page = await open(context, "std/List.html");
  await page.keyboard.press("/");
  await page.keyboard.type("List.zip");
  await page.getByText("for “List.zip”").waitFor();
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("Enter");
  const { y } = await page.locator(":target ~ h3").boundingBox();
  assert(y > 56 && y < 800, `at ${y}`);
});

test("the theme follows the system until the reader chooses one", async (context) => {
  const page = await open(context, "Geo.Circle.html", { colorScheme: "dark" });
  const dark = await background(page);
  await screenshot(page, "site-dark");
  await page.click(".theme");
  await page.click(".home");
  await page.waitForURL(/index.html$/);
  assert.notEqual(await background(page), dark);
  await screenshot(page, "site-front");
});

test("nothing in a comment runs", async (context) => {
  const page = await open(context, "index.html");
  await page.click("main >> text=/^Index$/");
  await page.getByText("never closed").waitFor();
  assert.equal(await page.title(), "Index · shapes");
  await screenshot(page, "site-escaped");
});

test("pages fit a phone", async (context) => {
  const page = await open(context, "index.html", { viewport: { width: 340, height: 680 } });
  for (const file of ["index.html", "std/Kernel.html", "std/Regex.html", "std/System.html", "Geo.Circle.html"]) {
    await page.goto(address(file));
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 340, file);
  }
  await page.click(".menu");
  await screenshot(page, "site-phone-menu");
  await page.click("nav >> text=valid?");
  assert(await page.locator("nav").isHidden());
  await screenshot(page, "site-phone");
});
