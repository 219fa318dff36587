// The packed extension in a real VS Code: code-server, on the loopback address, with no extension gallery.
const assert = require("node:assert");
const { spawn } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");
const test = require("node:test");
const { ROOT, SCRATCH, launch, run, screenshot } = require("./support.js");

const PROJECT = `${SCRATCH}/shop`;
const CART = "lib/shop/cart.zap";
const WINDOW = { width: 1000, height: 620 };
const SETTINGS = {
  "zap.path": "no-such-zap",
  "workbench.colorTheme": "Default Dark Modern",
  "workbench.startupEditor": "none",
  "workbench.activityBar.location": "hidden",
  "editor.hover.above": false,
  "editor.minimap.enabled": false,
  "breadcrumbs.enabled": false,
  "editor.stickyScroll.enabled": false,
  "editor.acceptSuggestionOnEnter": "off",
  "editor.wordBasedSuggestions": "off",
  "files.autoSave": "off",
  "files.exclude": { build: true },
  "git.enabled": false,
  "terminal.integrated.gpuAcceleration": "off",
};
const CODE_SERVER = [
  `${process.env.CODE_SERVER}/out/node/entry.js`,
  ...["config", "user-data-dir", "extensions-dir"].flatMap((name) => [`--${name}`, `${SCRATCH}/${name}`]),
];
let server, browser, page;

async function startServer() {
  Object.assign(process.env, { EXTENSIONS_GALLERY: "{}", XDG_DATA_HOME: SCRATCH, XDG_CONFIG_HOME: SCRATCH });
  run(`${ROOT}/clients/vscode`, "npm", "run", "package", "--", "--out", `${SCRATCH}/zap.vsix`);
  run(SCRATCH, "node", ...CODE_SERVER, "--install-extension", "zap.vsix");
  for (const scope of ["User", "Machine"]) {
    fs.mkdirSync(`${SCRATCH}/user-data-dir/${scope}`, { recursive: true });
    fs.writeFileSync(`${SCRATCH}/user-data-dir/${scope}/settings.json`, JSON.stringify(SETTINGS));
  }
  const off = ["telemetry", "update-check", "workspace-trust", "proxy"].map((name) => `--disable-${name}`);
  process.env.PASSWORD = crypto.randomUUID(); // It has a terminal, so the machine's other users must be kept out.
  server = spawn("node", [...CODE_SERVER, "--bind-addr", "127.0.0.1:0", ...off], { detached: true });
  server.stderr.resume();
  return new Promise((resolve, reject) => {
    server.stdout.on("data", (text) => /http:\/\/127\S+/.test(text) && resolve(/http:\/\/127\S+/.exec(text)[0]));
    server.on("exit", () => reject(new Error("code-server did not start")));
  });
}

test.before(async () => {
  fs.cpSync(`${__dirname}/shop`, PROJECT, { recursive: true });
  const address = await startServer();
  browser = await launch();
  page = await browser.newPage({ viewport: WINDOW });
  page.setDefaultTimeout(60_000);
  await page.route((url) => !url.href.startsWith(address), (route) => route.abort());
  await page.request.post(`${address}login`, { form: { password: process.env.PASSWORD }, maxRedirects: 0 });
  await page.goto(`${address}?folder=${PROJECT}`);
  await page.getByRole("treeitem", { name: "zap.toml" }).waitFor();
});

test.after(async () => {
  await browser?.close();
  if (server?.exitCode === null) {
    process.kill(-server.pid);
    await once(server, "exit");
  }
  for (const target of [".", "forms.zap"]) run(PROJECT, "zapd", "stop", target);
});

// Each step starts where the last one ended, so the first failure ends the run.
let hasFailed = false;
function step(name, body) {
  test(name, async (context) => {
    if (hasFailed) return context.skip();
    hasFailed = true;
    await body().finally(() => screenshot(page, `vscode-${name.replace(/\W+/g, "-")}`));
    hasFailed = false;
  });
}

const press = async (...keys) => { for (const key of keys) await page.keyboard.press(key); };
const shows = (selector, text) => page.locator(selector).filter({ hasText: text, visible: true }).first().waitFor();
const lenses = (title) => page.locator(".codelens-decoration a", { hasText: title }); // Not those from a cache.
const saved = (file) => fs.readFileSync(`${PROJECT}/${file}`, "utf8");

async function command(title) {
  await press("F1");
  await page.locator(".quick-input-box input").fill(`>${title}`);
  await page.locator(".quick-input-list").getByText(title, { exact: true }).first().click();
  await page.mouse.move(1, 1); // It would bring up a tooltip.
}

// Quick Open would need ripgrep, which is a download, so this uses the explorer.
async function open(file) {
  const name = file.split("/").at(-1);
  const closed = page.locator(".explorer-folders-view [aria-expanded=false]");
  while (await closed.count()) await closed.first().click();
  await page.locator(".explorer-folders-view").getByText(name, { exact: true }).dblclick();
  await shows(".tab.active", name);
}

async function goTo(line, column) {
  await press("Escape", "Control+g");
  await page.locator(".quick-input-box input").fill(`:${line}:${column}`);
  await press("Enter");
  await shows(".statusbar", `Ln ${line},`);
}

const clean = () => page.locator(".tab.active.dirty").waitFor({ state: "detached" });
const save = () => press("Control+s").then(clean);
const revert = () => command("File: Revert File").then(clean);

async function until(isDone) {
  for (let tries = 0; tries < 150 && !(await isDone()); tries++) await page.waitForTimeout(200);
}

step("a missing command is explained", async () => {
  await open(CART);
  await shows(".notification-toast", "Cannot run `no-such-zap`");
  await page.getByRole("button", { name: "Open Settings" }).click();
  await page.locator(".settings-tabs-widget").getByText("Remote").click();
  await page.getByRole("textbox", { name: "zap.path" }).fill(`${ROOT}/.venv/bin/zap`);
  await until(() => fs.readFileSync(`${SCRATCH}/user-data-dir/Machine/settings.json`, "utf8").includes(".venv"));
  await command("View: Close Editor");
});

step("hover", async () => {
  await shows(".view-line", /sum\s*::\si64\s*=/); // An inlay hint, so the server has started.
  await goTo(18, 13);
  await command("Show or Focus Hover");
  await shows(".monaco-hover", "The sum of the prices, in cents.");
});

step("the picture for the README", async () => {
  await command("View: Toggle Primary Side Bar Visibility");
  await page.setViewportSize({ width: 720, height: 560 });
  await lenses("Run doctest").waitFor();
  await goTo(1, 1);
  await page.locator(".view-line span span", { hasText: /^sum$/ }).nth(1).hover();
  await shows(".monaco-hover", "def sum");
  await page.waitForTimeout(1000); // It fades in.
  await page.screenshot({ path: `${process.env.SCREENSHOTS}/editor.png`, clip: { x: 0, y: 35, width: 720, height: 492 } });
  await page.setViewportSize(WINDOW);
  await command("View: Toggle Primary Side Bar Visibility");
});

step("diagnostics and a quick fix", async () => {
  await goTo(19, 1);
  await press("Shift+ArrowDown", "Shift+ArrowDown", "Delete");
  await page.locator(".squiggly-error").first().waitFor();
  await goTo(14, 6);
  await command("Show or Focus Hover");
  await shows(".monaco-hover", "non-exhaustive");
  await screenshot(page, "vscode-error");
  await goTo(14, 6);
  await press("Control+.");
  await shows(".action-widget", "clause");
  await press("Enter");
  await page.locator(".squiggly-error").first().waitFor({ state: "detached" });
  await revert();
});

step("completion and signature help", async () => {
  await goTo(9, 200);
  await page.keyboard.type("\nString.upc", { delay: 50 });
  await shows(".suggest-widget .focused", "upcase");
  await screenshot(page, "vscode-completion");
  await press("Tab", "(");
  await shows(".parameter-hints-widget", "upcase(");
  await screenshot(page, "vscode-signature");
  await revert();
});

step("indentation", async () => {
  const added = [
    "  def sign(n :: i64) :: String do",
    "    ending = n",
    "    case ending do",
    "      0 ->",
    '        "#{n}"',
    "      _ ->",
    "        if n > 0 do",
    '          "+"',
    "        else",
    '          "-"',
    "        end",
    "    end",
    "  end",
  ];
  const before = saved(CART);
  await goTo(22, 200);
  for (const line of added) {
    await press("Enter");
    await page.waitForTimeout(500); // VS Code drops the server's answer if another key comes first.
    await page.keyboard.type(line.trim(), { delay: 20 });
    await page.waitForTimeout(500);
  }
  await save();
  assert.equal(saved(CART), before.replace(/end\n$/, [...added, "end\n"].join("\n")));
});

step("format", async () => {
  await goTo(10, 8);
  await page.keyboard.type("   ");
  await command("Format Document");
  await shows(".view-line", /sum\s-\ssum/);
  await save();
  assert.match(saved(CART), /end\n\n {2}def sign/);
});

step("dispatch", async () => {
  await goTo(18, 13);
  await command("Zap: Show Dispatch");
  await shows(".view-line", /1.\smodule\sShop.Cart/);
});

step("go to definition", async () => {
  await command("View: Close Editors in Other Groups");
  await open("test/cart_test.zap");
  await goTo(5, 18);
  await press("F12");
  await shows(".tab.active", "cart.zap");
  await shows(".statusbar", "Ln 8, Col 7");
  await goTo(9, 27);
  await press("F12");
  await shows(".tab.active", "list.zap");
});

step("a lens runs its test alone", async () => {
  await open("test/cart_test.zap");
  await lenses("Run test").first().click();
  await shows(".xterm-rows", "1 passed, 0 failed");
  await lenses("Run test").last().click();
  await shows(".xterm-rows", "0 passed, 1 failed");
  await screenshot(page, "vscode-failed-test");
  await open(CART);
  await goTo(1, 1);
  await lenses("Run doctest").click();
  await shows(".xterm-rows", "1 passed, 0 failed");
});

step("rename", async () => {
  await command("View: Toggle Panel Visibility");
  await open(CART);
  await goTo(8, 8);
  await press("F2");
  await page.locator(".rename-box input").fill("amount");
  await press("Enter");
  await until(() => saved("test/cart_test.zap").includes("Cart.amount("));
  assert.match(saved("test/cart_test.zap"), /Cart.amount\(/);
  await shows(".view-line", /def\samount/);
});

step("highlighting", async () => {
  await page.setViewportSize({ width: 1200, height: 1000 });
  await open("forms.zap");
  await shows(".view-line", /_whole\s*::/);
  const colour = (text) => page.locator(".view-line span span", { hasText: text }).first().evaluate((at) => getComputedStyle(at).color);
  const colours = await Promise.all([/^#\sEach/, /^defprotocol/, /^~r/, /"GIF"/, /0xFF/, /^panic/, /^Shape/].map(colour));
  for (const text of [/^:leaf/, /^rem/]) assert.notEqual(await colour(text), await colour(/^\|>/));
  assert.equal(new Set(colours).size, colours.length);
});
