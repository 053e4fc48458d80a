// A picture, with a wipe between before and after where there is a "before".
// Where the board also has the data `rival`, {url, label}, a button puts that picture in the place of "before".
import { element } from "../dom.js";

const FIRST_WIPE = 30; // Percent of the width.
const COMPARING_WIPE = 50;

export default class Picture {
  uses = ["rival"];

  constructor(parent) {
    this.after = element("img", { className: "pot-after" });
    this.before = element("img", { className: "pot-before" });
    this.wipe = element("input", { type: "range", min: 0, max: 100, ariaLabel: "Before and after wipe" });
    this.wipe.oninput = () => this.wipeTo(this.wipe.value);
    this.tags = [element("span"), element("span")];
    this.compare = element("button", { type: "button" });
    this.compare.onclick = () => {
      this.comparing = !this.comparing;
      this.wipeTo(COMPARING_WIPE);
      this.showBefore();
    };
    this.frame = element("div", { className: "pot-picture" }, this.after, this.before, ...this.tags, this.wipe, this.compare);
    this.wipeTo(FIRST_WIPE);
    parent.append(element("div", { className: "pot-fit" }, this.frame));
  }

  wipeTo(percent) {
    this.wipe.value = percent;
    this.frame.style.setProperty("--wipe", `${percent}%`);
  }

  async draw({ url, before, title }, { data }) {
    const next = element("img", { className: "pot-after", src: url, alt: title || "Result" });
    await next.decode(); // Swapped in only once it can be painted.
    this.after.replaceWith(next);
    this.after = next;
    this.original = before ?? this.original;
    this.rival = data.rival;
    this.showBefore();
    this.frame.style.setProperty("--ratio", next.naturalWidth / next.naturalHeight);
    this.frame.classList.toggle("pot-wiped", Boolean(this.original));
    this.frame.classList.toggle("pot-pixels", next.naturalWidth <= 64);
  }

  showBefore() {
    this.compare.hidden = !this.original || !this.rival;
    if (!this.original) return;
    const rival = this.comparing && this.rival;
    const [url, left, right] = rival ? [rival.url, rival.label, "this result"] : [this.original, "before", "after"];
    if (url !== this.beforeUrl) this.before.src = this.beforeUrl = url;
    this.before.alt = this.tags[0].textContent = left;
    this.tags[1].textContent = right;
    this.compare.textContent = `Compare with ${rival ? "the source" : this.rival?.label}`;
  }
}
