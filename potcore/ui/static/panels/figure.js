// A Plotly figure, redrawn in place so that zoom and camera stay as the visitor left them.
import { element, pause } from "../dom.js";

await new Promise((onload, onerror) => {
  document.head.append(element("script", { src: new URL("../../plotly.min.js", import.meta.url), onload, onerror }));
});
const { Plotly } = window;

const INK = "#31333f"; // potcore.plots.style.INK, which stands for the theme's text color.
const GRID = "rgba(128, 128, 128, 0.2)";
const CONFIG = {
  displaylogo: false,
  showSendToCloud: false,
  modeBarButtonsToRemove: ["select2d", "lasso2d", "autoScale2d", "resetCameraLastSave3d"],
};

function template({ text, background, font }) {
  const line = { gridcolor: GRID, linecolor: GRID, zerolinecolor: "rgba(128, 128, 128, 0.5)" };
  const axis = { ...line, automargin: true, exponentformat: "power", title: { standoff: 2, font: { size: 12 } } };
  const wall = { ...line, showbackground: false };
  return {
    layout: {
      font: { color: text, family: font, size: 12 },
      paper_bgcolor: "rgba(0, 0, 0, 0)",
      plot_bgcolor: "rgba(0, 0, 0, 0)",
      hoverlabel: { bgcolor: background, font: { color: text } },
      modebar: { bgcolor: background, color: "#888", activecolor: text },
      legend: { bgcolor: "rgba(0, 0, 0, 0)" },
      margin: { l: 8, r: 8, t: 8, b: 8 },
      xaxis: axis,
      yaxis: axis,
      scene: { xaxis: wall, yaxis: wall, zaxis: wall },
    },
  };
}

// A copy for Plotly, which writes into what it is given, with the theme's ink.
function themed(value, ink) {
  if (value === INK) return ink;
  if (Array.isArray(value)) return value.map((item) => themed(item, ink));
  if (value === null || typeof value !== "object") return value;
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, themed(item, ink)]));
}

// A first drawing is slow. Figures take turns at it, those on screen first, and each is painted when it is ready.
let turns = Promise.resolve();
async function turnOf(plot) {
  if (plot.getBoundingClientRect().top > innerHeight) await pause(200);
  await (turns = turns.then(() => pause(0)));
}

// Each redraw sets the drag mode anew, which starts half a second of camera animation in which drags are ignored.
function keepDraggable(scene) {
  if (Object.hasOwn(scene, "updateFx")) return;
  const update = scene.updateFx.bind(scene);
  let current;
  scene.updateFx = (...modes) => {
    if (modes.join() !== current) update(...modes);
    current = modes.join();
  };
}

export default class Figure {
  constructor(parent, actions) {
    this.actions = actions;
    this.plot = parent.appendChild(element("div", { className: "pot-plot" }));
    // Drawing waits while the pointer is down: a redraw would end the drag.
    this.plot.addEventListener("pointerdown", () => this.hold(), true);
    this.observer = new ResizeObserver(() => this.plot.layout && this.plot.offsetParent && this.resize());
    this.observer.observe(this.plot);
  }

  hold() {
    this.held = new Promise((resolve) => {
      for (const type of ["pointerup", "pointercancel", "blur"]) {
        window.addEventListener(type, () => setTimeout(resolve, 50), { once: true });
      }
    });
  }

  get size() {
    return { width: Math.max(this.plot.clientWidth, 10), height: this.plot.clientHeight || 300 };
  }

  resize() {
    const { width, height } = this.size;
    if (width !== this.plot.layout.width || height !== this.plot.layout.height) Plotly.relayout(this.plot, this.size);
  }

  async draw(figure, { theme, clock, alpha }) {
    await (this.plot.layout ? this.held : turnOf(this.plot));
    if (this.gone) return;
    const index = figure.layout?.shapes?.findIndex((shape) => shape.name === "alpha") ?? -1;
    const unchanged = figure === this.drawn?.figure && theme === this.drawn.theme && clock === this.drawn.clock;
    this.drawn = { figure, theme, clock };
    this.followsAlpha = index >= 0;
    if (unchanged) return this.moveMarker(index, alpha);
    const data = themed(figure.data ?? [], theme.text);
    const layout = { uirevision: "kept", ...themed(figure.layout ?? {}, theme.text), ...this.size };
    Object.assign(layout, { template: template(theme), title: undefined });
    if (clock && data.some((trace) => trace.meta?.seconds)) {
      for (const trace of data) trace.x = trace.meta?.seconds ?? trace.x;
      layout.xaxis = { ...layout.xaxis, title: { text: "seconds" }, uirevision: "seconds", range: undefined };
    }
    if (this.followsAlpha && alpha !== null) Object.assign(layout.shapes[index], { x0: alpha, x1: alpha, visible: true });
    if (matchMedia("(pointer: coarse)").matches && !layout.scene) layout.dragmode ??= false; // Let a finger scroll.
    this.keepCameras(layout);
    const first = !this.plot.layout;
    await Plotly.react(this.plot, data, layout, CONFIG);
    if (first) this.listen();
    this.plot.classList.toggle("pot-sets-alpha", this.followsAlpha);
  }

  // Slides the drawn line, because a relayout at each move would hold up the dragged picture.
  moveMarker(index, alpha) {
    if (index < 0 || alpha === null || !this.plot.layout) return;
    const { xaxis, shapes } = this.plot._fullLayout;
    const line = this.plot.querySelector(`.shapelayer path[data-index="${index}"]`);
    const place = { x0: alpha, x1: alpha, visible: true };
    if (!line) return Plotly.relayout(this.plot, `shapes[${index}]`, { ...this.plot.layout.shapes[index], ...place });
    Object.assign(this.plot.layout.shapes[index], place); // For the next zoom or resize.
    line.setAttribute("transform", `translate(${xaxis.d2p(alpha) - xaxis.d2p(shapes[index].x0)} 0)`);
  }

  keepCameras(layout) {
    if (layout.uirevision !== this.plot.layout?.uirevision) return;
    for (const [name, scene] of Object.entries(this.plot._fullLayout)) {
      if (!scene?._scene) continue;
      layout[name] = { ...layout[name], camera: scene._scene.getCamera() };
      keepDraggable(scene._scene);
    }
  }

  listen() {
    this.plot.on("plotly_click", ({ points: [{ x, y, customdata }] }) => {
      if (!this.followsAlpha) this.actions.click({ x, y, customdata });
    });
    // On a curve against alpha, any place in the plot is a value, not only the points.
    this.plot.addEventListener("click", ({ clientX, target }) => {
      if (!this.followsAlpha || !target.closest(".nsewdrag")) return;
      const axis = this.plot._fullLayout.xaxis;
      const alpha = axis.p2d(clientX - this.plot.getBoundingClientRect().left - axis._offset);
      const suggested = this.plot.layout.shapes.find((shape) => shape.name === "suggested")?.x0;
      this.actions.setAlpha(Math.abs(alpha - suggested) < 0.015 ? suggested : Number(alpha.toFixed(2)));
    });
  }

  destroy() {
    this.gone = true;
    this.observer.disconnect();
    Plotly.purge(this.plot);
  }
}
