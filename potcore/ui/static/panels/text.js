import { element } from "../dom.js";

export default class Text {
  constructor(parent) {
    this.words = parent.appendChild(element("p", { className: "pot-text" }));
  }

  draw({ text }) {
    this.words.textContent = text;
  }
}
