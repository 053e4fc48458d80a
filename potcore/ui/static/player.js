// Pause, step, restart, speed and the timeline. It moves through frames that the browser already has.
import { element, svg } from "./dom.js";

const ICONS = {
  Restart: "M6 5h2v14H6zM19 5v14L9 12z",
  "Step back": "M15 5l1.5 1.5L11 12l5.5 5.5L15 19l-7-7z",
  Play: "M8 5v14l11-7z",
  Pause: "M7 5h4v14H7zM13 5h4v14h-4z",
  Step: "M9 5L7.5 6.5 13 12l-5.5 5.5L9 19l7-7z",
};
const SPEEDS = [0.25, 0.5, 1, 2, 4, 16];
const LONGEST_SHOW = 8; // Seconds at normal speed: a run with many frames plays them faster.

function name(button, label) {
  if (button.title === label) return button;
  button.title = button.ariaLabel = label;
  button.replaceChildren(svg("svg", { viewBox: "0 0 24 24" }, svg("path", { d: ICONS[label] })));
  return button;
}

export default class Player {
  constructor(onMove) {
    this.onMove = onMove;
    const button = (label, onclick) => name(element("button", { type: "button", onclick }), label);
    this.toggle = button("Pause", () => (this.moving ? this.seek(this.index) : this.play(this.atEnd ? 0 : this.index)));
    this.timeline = element("input", { type: "range", min: 0, max: 0, value: 0, ariaLabel: "Timeline" });
    this.timeline.oninput = () => this.seek(this.timeline.valueAsNumber);
    const speeds = SPEEDS.map((speed) => element("option", { value: speed, selected: speed === 1 }, `${speed}×`));
    this.speed = element("select", { ariaLabel: "Speed", title: "Speed" }, ...speeds);
    this.label = element("span", { className: "pot-frame-label" });
    this.root = element(
      "div",
      { className: "pot-player", role: "group", ariaLabel: "Playback" },
      button("Restart", () => this.play(0)),
      button("Step back", () => this.seek(this.index - 1)),
      this.toggle,
      button("Step", () => this.seek(this.index + 1)),
      this.speed,
      this.timeline,
      this.label,
    );
  }

  load(feed, { pace, autoplay, position }) {
    this.stop();
    Object.assign(this, { feed, pace, position: position ?? 0, playing: autoplay && position === null });
    this.skip = this.playing && matchMedia("(prefers-reduced-motion: reduce)").matches;
    this.root.hidden = !feed;
  }

  get last() {
    return Math.max(0, (this.feed?.frames.length ?? 0) - 1);
  }

  get index() {
    return this.skip ? this.last : Math.min(Math.floor(this.position), this.last);
  }

  get frame() {
    return this.feed?.frames[this.index];
  }

  get atEnd() {
    return this.index === this.last && !this.feed?.busy;
  }

  get moving() {
    return this.playing && !this.atEnd;
  }

  play(position) {
    Object.assign(this, { position, playing: true, skip: false });
    this.onMove(true);
  }

  seek(position) {
    this.stop();
    Object.assign(this, { position: Math.max(0, Math.min(position, this.last)), playing: false, skip: false });
    this.onMove(true);
  }

  // Show the position, and go on while there are frames ahead. Slow drawing skips frames; it does not slow the run.
  refresh() {
    name(this.toggle, this.moving ? "Pause" : "Play");
    this.timeline.max = this.last;
    this.timeline.value = this.index;
    this.label.textContent = this.timeline.ariaValueText = this.frame?.label ?? "";
    if (this.timer || !this.playing || this.index >= this.last) return;
    const rate = Number(this.speed.value) * this.pace * Math.max(1, this.last / (8 * LONGEST_SHOW));
    const since = performance.now();
    this.timer = setTimeout(() => {
      this.timer = null;
      const frames = (Math.min(performance.now() - since, 400) / 1000) * rate;
      this.position = Math.min(this.position + Math.max(1, frames), this.last);
      this.onMove(false);
    }, Math.max(30, 1000 / rate));
  }

  stop() {
    clearTimeout(this.timer);
    this.timer = null;
  }
}
