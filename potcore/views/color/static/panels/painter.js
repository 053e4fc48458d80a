// A photo on which a mask is painted with mouse, finger or keyboard. What is left out is veiled.
// After each change all strokes go to Python, where strokes.py describes them and draws the mask that counts.
import { element } from "../dom.js";

const CANVAS_SIDE = 960; // Pixels.
const RADII = { min: 0.01, max: 0.2, step: 0.005, value: 0.06 }; // Shares of the photo's longer side.
const SPACING = 0.15; // Of the radius: a nearer point adds nothing to a stroke.
const KEY_STEP = 0.02;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

const button = (label, title, onclick) => element("button", { type: "button", title, onclick }, label);

export default class Painter {
  uses = ["source_photo", "target_photo"];
  strokes = [];
  stroke = null; // The one being painted.
  place = [0.5, 0.5];

  constructor(parent, { click }) {
    this.send = () => click({ customdata: this.strokes });
    this.brushes = [
      button("Use", "Paint what takes part", () => this.choose(true)),
      button("Leave out", "Paint what takes no part", () => this.choose(false)),
    ];
    this.size = element("input", { type: "range", ...RADII, ariaLabel: "Brush size", title: "Brush size" });
    this.undo = button("Undo", "Take back the last stroke", () => this.commit(this.strokes.slice(0, -1)));
    this.clear = button("Clear", "Remove the mask, so that all of the photo takes part", () => this.commit([]));
    this.photo = element("img", { className: "pot-after", alt: "" });
    this.canvas = element("canvas", { tabIndex: 0, role: "application" });
    this.cursor = element("div", { className: "pot-brush" });
    this.frame = element("div", { className: "pot-easel" }, this.photo, this.canvas, this.cursor);
    const tools = element("div", { className: "pot-tools" }, ...this.brushes, this.size, this.undo, this.clear);
    const room = element("div", { className: "pot-room" }, element("div", { className: "pot-fit" }, this.frame));
    parent.append(element("div", { className: "pot-painter" }, tools, room));
    this.choose(true);
    this.listen();
  }

  listen() {
    const { canvas } = this;
    const follow = ({ clientX, clientY }) => {
      const { left, top, width, height } = canvas.getBoundingClientRect();
      this.moveTo((clientX - left) / width, (clientY - top) / height);
    };
    canvas.onpointerdown = (event) => {
      if (!event.isPrimary || event.button) return;
      canvas.setPointerCapture(event.pointerId);
      follow(event);
      this.begin();
    };
    canvas.onpointermove = (event) => event.isPrimary && follow(event);
    canvas.onpointerup = canvas.onpointercancel = (event) => event.isPrimary && this.end();
    canvas.onblur = () => this.end();
    canvas.onfocus = this.size.oninput = () => this.moveTo(...this.place);
    canvas.onkeydown = (event) => {
      const arrow = ARROWS[event.key];
      if (arrow) this.moveTo(...this.place.map((share, axis) => Math.min(1, Math.max(0, share + KEY_STEP * arrow[axis]))));
      else if (event.key !== " " && event.key !== "Enter") return;
      else if (this.stroke) this.end();
      else this.begin();
      event.preventDefault();
    };
  }

  async draw({ role, photo, strokes, title }, { data }) {
    const url = data[`${role}_photo`]?.url;
    if (!url) return false;
    // Python's strokes may lag behind the brush, so they are taken only for a new photo.
    if (photo !== this.key) Object.assign(this, { key: photo, strokes, stroke: null });
    if (url !== this.url) {
      this.photo.src = this.url = url;
      await this.photo.decode();
      const { naturalWidth: width, naturalHeight: height } = this.photo;
      const scale = CANVAS_SIDE / Math.max(width, height);
      Object.assign(this.canvas, { width: Math.ceil(scale * width), height: Math.ceil(scale * height) });
      this.frame.style.setProperty("--ratio", width / height);
    }
    this.canvas.ariaLabel = `${title}. Arrow keys move the brush; Space lowers and lifts it.`;
    this.repaint();
  }

  choose(use) {
    this.use = use;
    this.brushes[0].ariaPressed = String(use);
    this.brushes[1].ariaPressed = String(!use);
  }

  moveTo(x, y) {
    const { width, height } = this.canvas;
    this.place = [x, y].map((share) => Number(share.toFixed(4)));
    const across = (2 * this.size.valueAsNumber * CANVAS_SIDE) / width;
    Object.assign(this.cursor.style, { left: `${100 * x}%`, top: `${100 * y}%`, width: `${100 * across}%` });
    if (!this.stroke) return;
    const last = this.stroke.points.at(-1);
    if (Math.hypot((x - last[0]) * width, (y - last[1]) * height) < SPACING * this.stroke.radius * CANVAS_SIDE) return;
    this.stroke.points.push(this.place);
    this.trace({ ...this.stroke, points: [last, this.place] });
  }

  begin() {
    this.stroke = { use: this.use, radius: this.size.valueAsNumber, points: [this.place] };
    this.repaint();
  }

  end() {
    if (this.stroke) this.commit([...this.strokes, this.stroke]);
  }

  commit(strokes) {
    Object.assign(this, { strokes, stroke: null });
    this.repaint();
    this.send();
  }

  repaint() {
    const { width, height } = this.canvas;
    const pen = this.canvas.getContext("2d");
    const strokes = this.stroke ? [...this.strokes, this.stroke] : this.strokes;
    pen.reset();
    Object.assign(pen, { fillStyle: "white", strokeStyle: "white", lineCap: "round", lineJoin: "round" });
    if (strokes[0]?.use) pen.fillRect(0, 0, width, height);
    strokes.forEach((stroke) => this.trace(stroke));
    this.undo.disabled = this.clear.disabled = !this.strokes.length;
  }

  trace({ use, radius, points }) {
    const { width, height } = this.canvas;
    const pen = this.canvas.getContext("2d");
    const places = points.map(([x, y]) => [x * width, y * height]);
    pen.globalCompositeOperation = use ? "destination-out" : "source-over";
    pen.lineWidth = 2 * radius * CANVAS_SIDE;
    pen.beginPath();
    pen.arc(...places[0], pen.lineWidth / 2, 0, 2 * Math.PI); // A line of no length draws nothing.
    pen.fill();
    pen.beginPath();
    places.forEach((place) => pen.lineTo(...place));
    pen.stroke();
  }
}
