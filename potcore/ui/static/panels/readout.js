// A few large numbers, each with its name, a remark and perhaps a bar.
import { element } from "../dom.js";

function tile({ name, value, remark, tone, bar }) {
  const parts = [element("span", {}, name), element("b", {}, value), element("small", {}, remark)];
  const node = element("div", { className: tone }, ...parts);
  if (bar !== null) node.appendChild(element("i")).style.setProperty("--bar", bar);
  return node;
}

export default class Readout {
  constructor(parent) {
    this.root = parent.appendChild(element("div", { className: "pot-readout" }));
  }

  draw({ tiles }) {
    this.root.replaceChildren(...tiles.map(tile));
  }
}
