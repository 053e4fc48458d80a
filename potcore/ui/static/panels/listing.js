// An algorithm with its current line marked. A click on a line goes to the frame that shows it.
import { element } from "../dom.js";

export default class Listing {
  constructor(parent, actions) {
    this.actions = actions;
    this.list = parent.appendChild(element("div", { className: "pot-listing" }));
  }

  draw({ lines, current }) {
    this.lines = lines;
    // The buttons are kept from frame to frame, and with them the keyboard's focus.
    const texts = JSON.stringify(lines.map(({ number, words, formula }) => [number, words, formula]));
    if (texts !== this.drawn) this.list.replaceChildren(...lines.map((line, index) => this.button(line, index)));
    this.drawn = texts;
    [...this.list.children].forEach((button, index) => (button.ariaCurrent = index === current ? "step" : null));
  }

  button({ number, words, formula }, index) {
    const parts = [element("b", {}, number), element("span", {}, words), element("i", {}, formula)];
    return element("button", { type: "button", onclick: () => this.actions.seek(this.lines[index].frame) }, ...parts);
  }
}
