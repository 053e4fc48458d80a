// An algorithm with its current line marked. A click on a line goes to the frame that shows it.
import { element } from "../dom.js";

export default class Listing {
  constructor(parent, actions) {
    this.actions = actions;
    this.list = parent.appendChild(element("div", { className: "pot-listing" }));
  }

  draw({ lines, current }) {
    // The buttons are kept from frame to frame, and with them the keyboard's focus.
    if (JSON.stringify(lines) !== this.drawn) this.list.replaceChildren(...lines.map((line) => this.button(line)));
    this.drawn = JSON.stringify(lines);
    [...this.list.children].forEach((button, index) => (button.ariaCurrent = index === current ? "step" : null));
  }

  button({ number, words, formula, frame }) {
    const parts = [element("b", {}, number), element("span", {}, words), element("i", {}, formula)];
    return element("button", { type: "button", onclick: () => this.actions.seek(frame) }, ...parts);
  }
}
