// Says what the server is doing with a board's runs, and offers Stop, more time, or another try.
import { element } from "./dom.js";

const URGENCY = ["unreachable", "failed", "out_of_time", "stopped", "waiting", "running", "done"];

const statusOf = ({ status, trouble }) => (trouble ? { state: "unreachable", error: trouble } : status);

function describe({ state, ahead, label, error, seconds, budget }) {
  switch (state) {
    case "waiting":
      return [`Waiting for a free solver${ahead ? `, ${ahead} ahead of you` : ""}`, "Stop", "stop"];
    case "running":
      return [label ? `Computing: ${label}` : "Computing", "Stop", "stop"];
    case "out_of_time":
      return [`Paused after ${Math.round(seconds)} s of computing`, `Run ${budget} s more`, "resume"];
    case "stopped":
      return ["Stopped", "Run again", "resume"];
    default:
      return [error ?? ""];
  }
}

export default class Status {
  constructor() {
    this.words = element("span");
    this.progress = element("progress", { max: 1, ariaLabel: "Progress" });
    this.button = element("button", { type: "button" });
    this.root = element("div", { className: "pot-status" }, this.words, this.progress, this.button);
  }

  show(feeds, troubledPanels) {
    const statuses = [...feeds, ...troubledPanels].map(statusOf);
    this.state = URGENCY.find((state) => statuses.some((status) => status.state === state)) ?? "done";
    const status = statuses.find(({ state }) => state === this.state) ?? {};
    const [words, label, action] = describe(status);
    this.root.dataset.state = this.state;
    this.words.role = status.error ? "alert" : "status";
    this.words.ariaLive = this.state === "running" ? "off" : null;
    if (this.words.textContent !== words) this.words.textContent = this.words.title = words;
    this.progress.hidden = this.state !== "running" || typeof status.progress !== "number";
    this.progress.value = status.progress ?? 0;
    this.button.hidden = !action;
    if (this.button.textContent !== label) this.button.textContent = label ?? "";
    const affected = (feed) => (action === "stop" ? feed.busy : feed.status.state === this.state);
    this.button.onclick = () => feeds.filter(affected).forEach((feed) => feed.act(action));
  }
}
