// Search, the choice of theme, and the menu of a narrow screen. The pages can be read without it.
"use strict";
const MOST_RESULTS = 100;
const root = new URL(".", document.currentScript.src);
const html = document.documentElement;

// This runs before the page is drawn, so that it never flashes in the other theme.
html.classList.add("scripted");
try {
  if (localStorage.zapTheme) html.dataset.theme = localStorage.zapTheme;
} catch {} // A browser may deny storage to a file.

function switchTheme() {
  html.dataset.theme = getComputedStyle(html).colorScheme === "dark" ? "light" : "dark";
  try {
    localStorage.zapTheme = html.dataset.theme;
  } catch {}
}

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

let loading;
function loadIndex() {
  return (loading ??= new Promise((resolve) => {
    const onload = () => resolve(window.searchIndex ?? []);
    document.head.append(Object.assign(element("script"), { src: new URL("search-index.js", root), onload, onerror: onload }));
  }));
}

// Lower is better, and -1 is no match.
function rank(query, name, full, summary) {
  const tests = [
    () => name === query || full === query,
    () => name.startsWith(query),
    () => name.includes(query),
    () => full.includes(query),
    () => query.split(/[\s.]+/).every((word) => full.includes(word)),
    () => query.split(/\s+/).every((word) => full.includes(word) || summary.toLowerCase().includes(word)),
  ];
  return tests.findIndex((test) => test());
}

// The project's own declarations come before equally good ones of other packages.
function search(index, text) {
  const query = text.toLowerCase().replace(/(?<=.)\/\d*$/, "");
  return index
    .map(([module, name, kind, address, summary, from]) => {
      const full = [module, name].filter(Boolean).join(".");
      const own = name || module.split(".").at(-1);
      return { full, kind, address, summary, from, rank: rank(query, own.toLowerCase(), full.toLowerCase(), summary) };
    })
    .filter((found) => found.rank >= 0)
    .sort((a, b) => a.rank - b.rank || !!a.from - !!b.from || a.full.length - b.full.length);
}

function result({ full, kind, address, summary, from }) {
  const where = element("small", from ? `${kind} · ${from}` : kind);
  return Object.assign(element("a", element("code", full), where, element("span", summary)), { href: new URL(address, root) });
}

document.addEventListener("DOMContentLoaded", () => {
  const [input, menu, main, results] = ["input", ".menu", "main", ".results"].map((name) => document.querySelector(name));
  const showMenu = (isShown) => menu.setAttribute("aria-expanded", isShown);
  const showResults = (areShown) => ([results.hidden, main.hidden] = [!areShown, areShown]);

  async function update() {
    const index = await loadIndex();
    const text = input.value.trim();
    showResults(text !== "");
    if (text === "") return;
    const found = search(index, text);
    const count = found.length > MOST_RESULTS ? `The first ${MOST_RESULTS} of ${found.length}` : found.length || "No";
    const heading = element("p", `${count} result${found.length === 1 ? "" : "s"} for “${text}”`);
    results.replaceChildren(heading, ...found.slice(0, MOST_RESULTS).map(result));
    showMenu(false);
    scrollTo(0, 0);
  }

  function leaveSearch() {
    input.value = "";
    showResults(false);
    showMenu(false);
  }

  input.addEventListener("focus", loadIndex);
  input.addEventListener("input", update);
  menu.addEventListener("click", () => showMenu(menu.getAttribute("aria-expanded") !== "true"));
  document.querySelector(".theme").addEventListener("click", switchTheme);
  // A link may lead to this very page, which must be shown before the browser scrolls to the anchor.
  document.addEventListener("click", (event) => {
    if (event.target.closest("a") && !event.ctrlKey && !event.metaKey) leaveSearch();
  });
  document.addEventListener("keydown", async (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "/" && event.target !== input) {
      event.preventDefault();
      input.select();
    } else if (event.key === "Escape") {
      leaveSearch();
    } else if (event.key === "Enter" && event.target === input && input.value.trim()) {
      await update();
      results.querySelector("a")?.click();
    } else if (step && !results.hidden) {
      event.preventDefault();
      const stops = [input, ...results.querySelectorAll("a")];
      stops[stops.indexOf(document.activeElement) + step]?.focus();
    }
  });
});
