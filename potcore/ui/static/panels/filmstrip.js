// Small pictures over alpha, as buttons that set it.
import { element, nearest } from "../dom.js";

export default class Filmstrip {
  followsAlpha = true;

  constructor(parent, { setAlpha }) {
    this.setAlpha = setAlpha;
    this.root = parent.appendChild(element("div", { className: "pot-filmstrip" }));
  }

  draw(content, { alpha }) {
    const { alphas, urls } = content;
    if (content !== this.content) {
      const button = (value, index) =>
        element(
          "button",
          { type: "button", onclick: () => this.setAlpha(value) },
          element("img", { src: urls[index], alt: "" }),
          `α = ${Number(value.toFixed(2))}`,
        );
      this.root.replaceChildren(...alphas.map(button));
      this.content = content;
    }
    const current = alpha === null || !alphas.length ? null : nearest(alphas, alpha);
    alphas.forEach((value, index) => (this.root.children[index].ariaPressed = String(value === current)));
  }
}
