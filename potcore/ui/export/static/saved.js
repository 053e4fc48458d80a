// A saved page: it shows one recorded case at a time, and does for the views what Streamlit does in the app.
import { alphaControls, alphaEvents } from "./alpha.js";
import { element } from "./dom.js";
import { mount } from "./mount.js";
import { piece } from "./pieces.js";

const END = Number.MAX_SAFE_INTEGER;

const main = document.querySelector("main");
const cases = await piece(main.dataset.cases);
let wanted, views;

const boards = () => [...main.querySelectorAll(".pot-board")];
const boardOf = (key) => boards().find((root) => root.dataset.board === key)?.board;

// Makes `node`'s children like those of `model`, and keeps what it can: the focus, an open fold, a slider being dragged.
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

async function unpacked({ module, key, data }, keepsPositions) {
  if (module !== "board") return data;
  const content = await mapValues(data.content, piece);
  const player = keepsPositions && boardOf(key)?.player;
  const position = player ? (player.atEnd ? END : player.index) : data.position;
  return { ...data, content, position };
}

async function show(number, { keepsPositions = false } = {}) {
  if (number === wanted) return;
  wanted = number;
  const next = await piece(cases[number]);
  const data = await mapValues(next.views, (view) => unpacked(view, keepsPositions));
  if (number !== wanted) return;
  views = next.views;
  morph(main, element("template", { innerHTML: next.html }).content);
  for (const place of main.querySelectorAll("[data-view]")) {
    const { module, key } = views[place.dataset.view];
    if (module === "alpha") alphaEvents.addEventListener(key, followAlpha);
    const setStateValue = (_, { value }) => value === "auto" && restoreAlpha(key);
    const json = JSON.stringify(data[place.dataset.view]);
    mount({ data: { module, key, json }, parentElement: place, setStateValue });
  }
}

// Where the page was recorded at several alphas, the slider chooses the case.
function followAlpha({ type: key }) {
  const { data, cases: numbers } = views[`alpha ${key}`] ?? {};
  const control = alphaControls.get(key);
  if (numbers && control.ahead) show(numbers[data.stops.indexOf(control.value)], { keepsPositions: true });
}

// A run was recorded at one alpha. The slider returns there when the run is shown again.
function restoreAlpha(key) {
  const control = alphaControls.get(key);
  if (!control?.ahead || views[`alpha ${key}`]?.cases) return;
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
