// Starts Chromium, and keeps screenshots. `run` sets the variables.
const { execFileSync } = require("node:child_process");
const path = require("node:path");
const { chromium } = require("playwright-core");

const QUIET = ["gpu", "quic", "background-networking", "component-update", "sync"].map((name) => `--disable-${name}`);

exports.ROOT = path.resolve(__dirname, "../..");
exports.SCRATCH = process.env.SCRATCH;
exports.launch = () => chromium.launch({ executablePath: process.env.CHROMIUM, args: QUIET });
exports.screenshot = (page, name) => page.screenshot({ path: path.join(process.env.SCREENSHOTS, `${name}.png`) });
exports.run = (cwd, command, ...words) => execFileSync(command, words, { cwd, encoding: "utf8", stdio: "pipe", timeout: 300_000 });
