// The alpha control. Boards listen to `alphaEvents` for its key, and read `alphaControls`.
import { element } from "./dom.js";

export const alphaControls = new Map();
export const alphaEvents = new EventTarget();

const KEYBOARD_PAUSE = 250; // Milliseconds. Held arrow keys are one drag, not many solves.

export default class Alpha {
  constructor(key) {
    this.key = key;
    this.dragging = false;
    this.input = element("input", { type: "range", min: 0, max: 1, step: 0.01, id: `pot-alpha-${key}` });
    this.label = element("label", { htmlFor: this.input.id });
    this.output = element("output");
    this.auto = element("button", { type: "button", title: "Estimate it from the data" }, "Auto");
    this.root = element("div", { className: "pot-alpha" }, this.label, this.output, this.auto, this.input);

    this.input.oninput = () => {
      clearTimeout(this.timer);
      this.dragging = true;
      this.show(this.input.valueAsNumber);
    };
    this.input.onkeydown = () => (this.delay = KEYBOARD_PAUSE);
    this.input.onpointerdown = () => (this.delay = 0);
    // A drag that ends where it began fires no change event.
    this.input.onchange = this.input.onpointerup = () => {
      clearTimeout(this.timer);
      if (this.dragging) this.timer = setTimeout(() => this.set(this.value), this.delay);
    };
    this.auto.onclick = () => this.send("auto");
  }

  update({ value, label, automatic }) {
    alphaControls.set(this.key, this);
    this.label.textContent = label;
    this.auto.hidden = automatic === null;
    this.auto.ariaPressed = String(automatic);
    this.committed = automatic ? null : value;
    this.answered = value;
    if (!this.dragging) this.show(value);
  }

  set(value) {
    value = Number(Math.min(1, Math.max(0, value)).toFixed(3));
    this.dragging = false;
    this.show(value);
    if (value !== this.committed) this.send(String(value));
  }

  // True from the start of a drag until Python has answered with the new value.
  get ahead() {
    return this.dragging || this.value !== this.answered;
  }

  show(value) {
    this.value = value;
    if (value !== null) this.input.value = value;
    this.output.textContent = value === null ? "…" : value.toFixed(Math.round(value * 1000) % 10 ? 3 : 2);
    alphaEvents.dispatchEvent(new Event(this.key));
  }

  destroy() {
    if (alphaControls.get(this.key) === this) alphaControls.delete(this.key);
  }
}
