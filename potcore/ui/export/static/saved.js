// A saved page: it shows one recorded case at a time, and does for the views what Streamlit does in the app.
import { alphaControls, controlName } from "./alpha.js";
import { element } from "./dom.js";
import { mount } from "./mount.js";
import { piece } from "./pieces.js";

const main = document.querySelector("main");
const cases = await piece(main.dataset.cases);
const page = "saved";
let wanted;

const boards = () => [...main.querySelectorAll(".pot-board")];
const boardOf = (key) => boards().find((root) => root.dataset.board === key)?.board;

// Makes `node`'s children like those of `model`, and keeps what it can: the focus, an open fold, a board.
function morph(node, model) {
  const models = [...model.childNodes];
  models.forEach((next, index) => {
    const old = node.childNodes[index];
    if (!old) return node.append(next);
    const alike = old instanceof HTMLElement && old.nodeName === next.nodeName && old.dataset.view === next.dataset.view;
    if (!alike) return old.isEqualNode(next) || old.replaceWith(next);
    for (const name of new Set([...old.getAttributeNames(), ...next.getAttributeNames()])) {
      if (next.hasAttribute(name)) old.setAttribute(name, next.getAttribute(name));
      else if (name !== "open") old.removeAttribute(name);
    }
    if (!old.dataset.view) morph(old, next);
  });
  while (node.childNodes.length > models.length) node.lastChild.remove();
}

async function mapValues(object, change) {
  const entries = Object.entries(object).map(async ([name, value]) => [name, await change(value)]);
  return Object.fromEntries(await Promise.all(entries));
}

async function unpacked({ module, data }) {
  return module === "board" ? { ...data, content: await mapValues(data.content, piece) } : data;
}

async function show(number) {
  if (number === wanted) return;
  wanted = number;
  const next = await piece(cases[number]);
  const data = await mapValues(next.views, unpacked);
  if (number !== wanted) return;
  morph(main, element("template", { innerHTML: next.html }).content);
  for (const place of main.querySelectorAll("[data-view]")) {
    const { module, key } = next.views[place.dataset.view];
    const setStateValue = (_, { value }) => value === "auto" && restoreAlpha(key);
    const json = JSON.stringify(data[place.dataset.view]);
    mount({ data: { page, module, key, json }, parentElement: place, setStateValue });
  }
}

// A run was recorded at one alpha. The slider returns there when the run is shown again.
function restoreAlpha(key) {
  const control = alphaControls.get(controlName(key, page));
  if (!control?.ahead) return;
  control.dragging = false;
  control.show(control.answered);
}

main.addEventListener("pot-timeline", ({ target }) => restoreAlpha(target.board.data.alphaKey));
main.addEventListener("click", ({ target }) => {
  const number = target.closest("[data-case]")?.dataset.case;
  if (number) show(Number(number));
});

await show(0);

// For a frame on a slide: "#present" fills it with the largest board, "#present=main" with that one,
// and "#present=main/picture" with one panel.
const asked = new URLSearchParams(location.hash.slice(1)).get("present");
if (asked !== null) {
  const [key, panel] = asked.split("/");
  const [largest] = boards().sort((a, b) => b.offsetHeight - a.offsetHeight);
  const board = boardOf(key) ?? largest?.board;
  board?.stage.show(board.panels.get(panel));
}
