// The buttons over the picture, and the legend under it.
import { element } from "../dom.js";
import { COLORINGS } from "./colors.js";
import { HELP } from "./gestures.js";

const button = (label, title, onclick) => element("button", { type: "button", title, onclick }, label);

export default class Tools {
  constructor(view) {
    const options = Object.entries(COLORINGS).map(([value, { label }]) => element("option", { value }, label));
    this.color = element("select", { ariaLabel: "Color", title: "Color" }, ...options);
    this.color.onchange = () => view.change({ color: this.color.value });
    this.lines = button("Lines", "Join matched points", () => view.change({ lines: !view.look.lines }));
    this.apart = button("Apart", "The clouds side by side", () => view.change({ apart: !view.look.apart }));
    this.pick = button("Pick pairs", "Click matching points for a starting pose", () => view.setPicking(true));
    this.use = button("Start from these pairs", "", () => view.usePairs());
    this.undo = button("Undo", "Take back the last point", () => view.unpick());
    this.cancel = button("Close", "", () => view.setPicking(false));
    const reset = button("Reset view", HELP, () => view.reset());
    const buttons = [this.color, this.lines, this.apart, this.pick, this.use, this.undo, this.cancel, reset];
    this.bar = element("div", { className: "pot-cloud-tools", role: "toolbar", ariaLabel: "View" }, ...buttons);
    this.legend = element("div", { className: "pot-cloud-legend" });
    this.words = element("span", { role: "status" });
    this.foot = element("div", { className: "pot-cloud-foot" }, this.legend, this.words);
  }

  show({ content, look, picking, pairs, stage }, legend, words) {
    this.bar.hidden = this.legend.hidden = !content.tools;
    this.color.value = look.color;
    this.color.querySelector("[value=file]").disabled = !stage.clouds.some((cloud) => cloud.colors);
    this.lines.ariaPressed = look.lines;
    this.apart.ariaPressed = look.apart;
    for (const control of [this.color, this.lines, this.apart]) control.hidden = picking;
    for (const control of [this.use, this.undo, this.cancel]) control.hidden = !picking;
    this.pick.hidden = picking || !look.picks;
    this.use.disabled = !pairs.enough;
    this.undo.disabled = pairs.empty;
    if (this.words.textContent !== words) this.words.textContent = words;
    if (String(legend) === this.shownLegend) return;
    this.shownLegend = String(legend);
    const swatch = (background) => (background ? element("i", { style: `background: ${background}` }) : "");
    this.legend.replaceChildren(...legend.map(([background, label]) => element("span", {}, swatch(background), label)));
  }
}
