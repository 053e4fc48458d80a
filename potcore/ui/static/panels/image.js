// A picture, with a wipe between before and after where there is a "before".
import { element } from "../dom.js";

export default class Picture {
  constructor(parent) {
    this.after = element("img", { className: "pot-after" });
    this.before = element("img", { className: "pot-before", alt: "Before" });
    this.wipe = element("input", { type: "range", min: 0, max: 100, value: 30, ariaLabel: "Before and after wipe" });
    this.wipe.oninput = () => this.frame.style.setProperty("--wipe", `${this.wipe.value}%`);
    const tags = ["before", "after"].map((word) => element("span", {}, word));
    this.frame = element("div", { className: "pot-picture" }, this.after, this.before, ...tags, this.wipe);
    this.wipe.oninput();
    parent.append(element("div", { className: "pot-fit" }, this.frame));
  }

  async draw({ url, before, title }) {
    const next = element("img", { className: "pot-after", src: url, alt: title || "Result" });
    await next.decode(); // Swapped in only once it can be painted.
    this.after.replaceWith(next);
    this.after = next;
    if (before && before !== this.before.src) this.before.src = before;
    this.frame.style.setProperty("--ratio", next.naturalWidth / next.naturalHeight);
    this.frame.classList.toggle("pot-wiped", Boolean(this.before.src));
    this.frame.classList.toggle("pot-pixels", next.naturalWidth <= 64);
  }
}
