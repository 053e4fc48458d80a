// Two point sets to drag, add to and remove from. The points are the board's data `handles`; the content is a plan,
// by index. Each move asks the server for the best plan, and the end of an edit hands the points to the page.
import { element, numbers, svg } from "../dom.js";

const SIDES = ["source", "target"];
const REACH = { mouse: 12, pen: 16, touch: 24 }; // Pixels from a point within which a press takes it.
const KEYBOARD_PAUSE = 400; // Milliseconds. Held arrow keys are one edit, not many races.
const STEP = 0.05;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const KEYS = "Arrows move the chosen point, N and P choose another, Enter adds one, Delete removes it.";
const LEAST_VIEW = [3.4, 2.4]; // Half the width and height that are always in sight.

const rounded = (value) => Number(value.toFixed(2));
const clamped = (value, low, high) => Math.min(Math.max(value, low), high);

export default class Editor {
  uses = ["handles"];

  constructor(parent, actions) {
    this.actions = actions;
    this.sets = [[], []];
    this.routes = [];
    this.sent = []; // Edits handed to the page that it has not confirmed yet.
    this.lines = svg("g", {});
    this.marks = svg("g", {});
    this.canvas = svg("svg", { role: "application", "aria-label": `Point editor. ${KEYS}` }, this.lines, this.marks);
    this.adders = ["● source", "◆ target"].map((label, side) =>
      element("button", { type: "button", onclick: () => this.addTo(side) }, label),
    );
    this.remover = element("button", { type: "button", onclick: () => this.remove(this.chosen) }, "Remove");
    this.tools = element("div", { className: "pot-editor-tools" }, "A click adds a", ...this.adders, this.remover);
    this.message = element("p", { className: "pot-editor-message", role: "status" });
    this.keys = element("p", { className: "pot-editor-keys" }, KEYS);
    this.root = element("div", { className: "pot-editor" }, this.canvas, this.keys, this.message, this.tools);
    parent.append(this.root);
    this.addTo(0);
    this.listen();
    this.observer = new ResizeObserver(() => this.paint());
    this.observer.observe(this.canvas);
  }

  listen() {
    const { canvas } = this;
    const on = (type, handle) =>
      canvas.addEventListener(type, (event) => this.handles?.editable && handle(event), { passive: false });
    on("pointerdown", (event) => this.press(event));
    on("pointermove", (event) => this.slide(event));
    on("lostpointercapture", () => this.release());
    // A finger on a point drags it. Anywhere else it scrolls the page.
    on("touchstart", (event) => this.drag && event.preventDefault());
    on("click", (event) => this.pressedNothing && this.add(...this.place(event)));
    on("keydown", (event) => this.type(event) && event.preventDefault());
    on("focus", () => this.choose(this.chosen ?? this.sets[0][0]));
  }

  draw(plan, { data, theme }) {
    if (!data.handles) return false;
    this.size = 4.5 * (theme.scale ?? 1);
    if (data.handles !== this.handles) this.adopt(data.handles);
    if (plan !== this.plan || !this.routes.length) this.connect(plan);
    this.paint();
  }

  // The page's points replace ours, unless they only repeat an edit, which may not be the latest.
  adopt(handles) {
    this.handles = handles;
    this.tools.hidden = this.message.hidden = !handles.editable;
    this.canvas.tabIndex = handles.editable ? 0 : -1;
    const sets = SIDES.map((name, side) => {
      const flat = numbers(handles[name]);
      return Array.from({ length: flat.length / 2 }, (_, k) => ({ side, x: flat[2 * k], y: flat[2 * k + 1], opacity: 1 }));
    });
    const echo = this.sent.indexOf(JSON.stringify(this.texts(sets)));
    this.sent = echo < 0 ? [] : this.sent.slice(echo + 1);
    if (echo >= 0) return;
    clearTimeout(this.timer);
    Object.assign(this, { sets, routes: [], drag: null, edited: false });
    this.half = ["x", "y"].map((axis, k) => Math.max(LEAST_VIEW[k], ...sets.flat().map((p) => 1.04 * Math.abs(p[axis]))));
    this.choose(null);
  }

  // A plan for other numbers of points is one from before an edit.
  connect(plan) {
    this.plan = plan;
    const opacities = plan.opacities.map(numbers);
    if (opacities.some((values, side) => values.length !== this.sets[side].length)) return;
    this.sets.forEach((set, side) => set.forEach((point, k) => (point.opacity = opacities[side][k])));
    const [starts, ends, shares] = plan.routes.map(numbers);
    this.routes = Array.from(starts, (i, k) => ({ from: this.sets[0][i], to: this.sets[1][ends[k]], share: shares[k] }));
  }

  get frame() {
    const { width, height, left, top } = this.canvas.getBoundingClientRect();
    return { width, height, left, top, unit: Math.min(width / this.half[0], height / this.half[1]) / 2 };
  }

  paint() {
    if (!this.handles) return;
    const { width, height, unit } = this.frame;
    const at = ({ x, y }) => [width / 2 + x * unit, height / 2 - y * unit];
    const line = ({ from, to, share }) => svg("path", { d: `M${at(from)}L${at(to)}`, opacity: 0.3 + 0.7 * share });
    const mark = (point) => {
      const r = point === this.chosen ? 1.5 * this.size : this.size;
      const d = 1.3 * r;
      const node = point.side ? svg("path", { d: `M0,${-d}L${d},0L0,${d}L${-d},0Z` }) : svg("circle", { r });
      node.setAttribute("transform", `translate(${at(point)})`);
      node.setAttribute("fill", this.handles.colors[point.side]);
      node.setAttribute("fill-opacity", point.opacity);
      node.dataset.side = SIDES[point.side];
      node.classList.toggle("pot-editor-chosen", point === this.chosen);
      return node;
    };
    this.lines.replaceChildren(...this.routes.map(line));
    this.marks.replaceChildren(...this.sets.flat().map(mark));
    this.remover.disabled = !this.chosen;
    this.adders.forEach((button, side) => (button.style.color = this.handles.colors[side]));
  }

  place({ clientX, clientY }) {
    const { width, height, left, top, unit } = this.frame;
    return [(clientX - left - width / 2) / unit, (top + height / 2 - clientY) / unit];
  }

  nearest(event) {
    const [x, y] = this.place(event);
    const distance = (point) => Math.hypot(point.x - x, point.y - y);
    const point = this.sets.flat().reduce((best, other) => (distance(other) < distance(best) ? other : best));
    return distance(point) * this.frame.unit <= (REACH[event.pointerType] ?? REACH.mouse) ? point : null;
  }

  press(event) {
    if (event.button || this.drag) return;
    const point = this.nearest(event);
    this.pressedNothing = !point;
    if (!point) return;
    const [x, y] = this.place(event);
    this.drag = { point, pointer: event.pointerId, dx: point.x - x, dy: point.y - y };
    this.canvas.setPointerCapture(event.pointerId);
    clearTimeout(this.timer);
    this.choose(point);
  }

  slide(event) {
    if (!this.drag) return this.canvas.classList.toggle("pot-editor-near", Boolean(this.nearest(event)));
    if (event.pointerId !== this.drag.pointer) return;
    const [x, y] = this.place(event);
    this.move(this.drag.point, x + this.drag.dx, y + this.drag.dy);
  }

  release() {
    if (!this.drag) return;
    this.drag = null;
    this.commit();
  }

  // Whether the key was one of ours.
  type({ key, shiftKey, ctrlKey, metaKey, altKey }) {
    if (ctrlKey || metaKey || altKey) return false;
    const all = this.sets.flat();
    const chosen = this.chosen ?? all[0];
    const step = shiftKey ? 5 * STEP : STEP;
    const turn = { n: 1, p: -1 }[key.toLowerCase()];
    if (key in ARROWS) {
      this.move(chosen, chosen.x + step * ARROWS[key][0], chosen.y + step * ARROWS[key][1]);
      clearTimeout(this.timer);
      this.timer = setTimeout(() => this.commit(), KEYBOARD_PAUSE);
    } else if (turn) this.choose(all.at((all.indexOf(chosen) + turn * (shiftKey ? 10 : 1)) % all.length));
    else if (key === "Enter") this.add(chosen.x + 4 * STEP, chosen.y + 4 * STEP);
    else if (key === "Delete" || key === "Backspace") this.remove(this.chosen);
    else return false;
    return true;
  }

  addTo(side) {
    this.side = side;
    this.adders.forEach((button, index) => (button.ariaPressed = String(index === side)));
  }

  choose(point) {
    this.chosen = point;
    const name = point && `${SIDES[point.side]} ${this.sets[point.side].indexOf(point) + 1}`;
    this.message.textContent = point ? `${name} at ${rounded(point.x)}, ${rounded(point.y)}` : "Drag any point";
    this.paint();
  }

  move(point, x, y) {
    const { width, height, unit } = this.frame;
    const [right, top] = [width, height].map((length) => Math.min((length / 2 - this.size) / unit, this.handles.farthest));
    Object.assign(point, { x: clamped(x, -right, right), y: clamped(y, -top, top) });
    this.changed(point);
  }

  add(x, y) {
    const set = this.sets[this.side];
    if (set.length >= this.handles.most) return (this.message.textContent = `A set holds at most ${set.length} points.`);
    set.push({ side: this.side, opacity: 1 });
    this.move(set.at(-1), x, y);
    this.commit();
  }

  remove(point) {
    if (!point) return;
    const set = this.sets[point.side];
    if (set.length === 1) return (this.message.textContent = "A set needs at least one point.");
    set.splice(set.indexOf(point), 1);
    this.routes = this.routes.filter(({ from, to }) => from !== point && to !== point);
    this.changed(null);
    this.commit();
  }

  changed(chosen) {
    this.edited = true;
    this.choose(chosen);
    this.actions.ask(this.texts(this.sets));
  }

  commit() {
    clearTimeout(this.timer);
    if (!this.edited) return;
    this.edited = false;
    const texts = this.texts(this.sets);
    this.sent.push(JSON.stringify(texts));
    this.actions.click({ customdata: texts });
  }

  // Each set as the URL holds it.
  texts(sets) {
    return sets.map((set) => set.flatMap(({ x, y }) => [rounded(x), rounded(y)]).join("_"));
  }

  destroy() {
    clearTimeout(this.timer);
    this.observer.disconnect();
  }
}
