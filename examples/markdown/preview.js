import { preview } from "./build/js/index.js";

const element = (id) => document.getElementById(id);

function update() {
  const start = performance.now();
  try {
    element("preview").innerHTML = preview(element("source").value, element("contents").checked);
    element("status").textContent = `${(performance.now() - start).toFixed(1)} ms`;
  } catch (error) {
    element("status").textContent = error.message;
  }
}

addEventListener("input", update);
update();
