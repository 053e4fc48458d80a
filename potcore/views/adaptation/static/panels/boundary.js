// Draws the figure of potcore.plots.adaptation.boundary_figure on a canvas. Plotly is too slow to follow a drag of alpha.
import { element, numbers } from "../dom.js";
import { channels, INK } from "../theme.js";

const ZOOM = 3;
const RASTER = 360; // The most pixels across at which the regions are computed. The browser enlarges them.
const EDGE = 1.5; // Half the width of the line between the regions, in those pixels.

export default class Boundary {
  constructor(parent) {
    this.parent = parent;
    this.canvas = element("canvas", { className: "pot-boundary", role: "img" });
    this.canvas.onclick = (event) => this.zoom(event);
    parent.append(this.canvas);
    this.view = { left: 0, top: 0, size: 1 }; // The part that is shown, as shares of the whole square.
    this.observer = new ResizeObserver(() => this.figure && this.side !== this.room && this.paint());
    this.observer.observe(parent);
  }

  get room() {
    return Math.min(this.parent.clientWidth, this.parent.clientHeight);
  }

  draw(figure, { theme }) {
    Object.assign(this, { figure, theme });
    this.canvas.ariaLabel = figure.layout.title.text;
    this.paint();
  }

  zoom({ offsetX, offsetY }) {
    const size = this.canvas.classList.toggle("pot-zoomed") ? 1 / ZOOM : 1;
    const edge = (pixels) => (pixels / this.side) * (1 - size);
    this.view = { left: edge(offsetX), top: edge(offsetY), size };
    this.paint();
  }

  color(value) {
    return value === INK ? this.theme.text : value;
  }

  paint() {
    const side = (this.side = this.room);
    if (!side) return;
    this.canvas.style.width = this.canvas.style.height = `${side}px`;
    this.canvas.width = this.canvas.height = Math.round(side * devicePixelRatio);
    const context = this.canvas.getContext("2d");
    context.scale(devicePixelRatio, devicePixelRatio);
    const [regions, ...points] = this.figure.data;
    context.globalAlpha = regions.opacity;
    context.drawImage(this.regions(regions, Math.min(side, RASTER)), 0, 0, side, side);
    for (const trace of points) this.scatter(context, trace);
  }

  // Each pixel has the color of the decision's sign, read between the grid's nodes, or the line's where that changes.
  regions({ z, colorscale, line }, pixels) {
    const [values, { left, top, size }] = [numbers(z), this.view];
    const nodes = Math.sqrt(values.length);
    const [below, above, ink] = [colorscale[0][1], colorscale[1][1], this.color(line.color)].map(channels);
    const step = (size * (nodes - 1)) / pixels;
    const image = new ImageData(pixels, pixels);
    for (let row = 0, at = 0; row < pixels; row++) {
      const y = (1 - top) * (nodes - 1) - (row + 0.5) * step;
      for (let column = 0; column < pixels; column++, at += 4) {
        const x = left * (nodes - 1) + (column + 0.5) * step;
        const corner = Math.floor(y) * nodes + Math.floor(x);
        const lower = values[corner + 1] - values[corner];
        const upper = values[corner + nodes + 1] - values[corner + nodes];
        const base = values[corner] + lower * (x % 1);
        const slopeY = values[corner + nodes] + upper * (x % 1) - base;
        const slopeX = lower + (upper - lower) * (y % 1);
        const value = base + slopeY * (y % 1);
        const distance = Math.abs(value) / (step * Math.sqrt(slopeX ** 2 + slopeY ** 2));
        const inked = distance < EDGE + 0.5 ? Math.min(EDGE + 0.5 - distance, 1) : 0;
        const fill = value > 0 ? above : below;
        for (let c = 0; c < 3; c++) image.data[at + c] = fill[c] + inked * (ink[c] - fill[c]);
        image.data[at + 3] = 255;
      }
    }
    const raster = new OffscreenCanvas(pixels, pixels);
    raster.getContext("2d").putImageData(image, 0, 0);
    return raster;
  }

  scatter(context, { x, y, marker }) {
    const [[low, high], { left, top, size }] = [this.figure.layout.xaxis.range, this.view];
    const [ys, radius] = [numbers(y), (marker.size * this.theme.scale) / 2];
    const opacities = typeof marker.opacity === "number" ? [] : numbers(marker.opacity);
    context.fillStyle = this.color(marker.color);
    numbers(x).forEach((x, index) => {
      const across = (((x - low) / (high - low) - left) / size) * this.side;
      const down = (((high - ys[index]) / (high - low) - top) / size) * this.side;
      context.globalAlpha = opacities[index] ?? marker.opacity;
      context.beginPath();
      if (marker.symbol !== "diamond") context.arc(across, down, radius, 0, 2 * Math.PI);
      else for (const [dx, dy] of [[1, 0], [0, 1], [-1, 0], [0, -1]]) context.lineTo(across + 1.3 * radius * dx, down + 1.3 * radius * dy);
      context.fill();
    });
  }

  destroy() {
    this.observer.disconnect();
  }
}
