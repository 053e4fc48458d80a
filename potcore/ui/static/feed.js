// Fetches the frames of one run, each once, and its state. `onChange(true)` says that the server has lost the run.
import { pause } from "./dom.js";
import { retry } from "./retry.js";
import { actOnRun, fetchFrames } from "./server.js";
import { isIdle } from "./streamlit.js";

const BUSY_PAUSE = 100; // Milliseconds between requests. The server holds each until it has a frame, or for 0.5 s.
const IDLE_PAUSE = 2000;
const UNKNOWN_RUN = "The server's route pot/runs does not know this run. Trying again.";

export default class Feed {
  constructor(token, onChange) {
    this.token = token;
    this.onChange = onChange;
    this.status = { state: "running" };
    this.trouble = ""; // Why nothing comes from the server, in a sentence.
    this.clear();
    this.follow();
  }

  clear() {
    this.last = 0;
    this.frames = []; // Each holds every panel as it then stands.
    this.states = []; // The frames for a dragged alpha.
  }

  get busy() {
    return ["waiting", "running"].includes(this.status.state);
  }

  // A new turn ends the one before.
  begin() {
    const turn = (this.turn = {});
    return () => this.turn === turn;
  }

  complain(trouble) {
    this.trouble = trouble;
    this.onChange(false);
  }

  async follow() {
    const wanted = this.begin();
    for (let misses = 0; wanted(); ) {
      const reply = await retry(() => fetchFrames(this.token, this.last), (words) => this.complain(words), wanted);
      if (!wanted()) return;
      if (reply === null) {
        // The page has moved on, and will soon close this feed. If not, a broken connection ended the run.
        await pause(IDLE_PAUSE);
        if (!wanted() || !isIdle()) continue;
        if (++misses > 1) this.trouble = UNKNOWN_RUN;
        this.onChange(true);
        continue;
      }
      this.take(reply);
      if (!this.busy && this.status.state !== "out_of_time") return;
      await pause(this.busy ? BUSY_PAUSE : IDLE_PAUSE); // Another visitor may give a shared job more time.
    }
  }

  take({ status, frames }) {
    this.status = status;
    this.trouble = "";
    for (const frame of frames) {
      this.last = frame.number;
      if (frame.alpha !== null) this.states.push(frame);
      else this.frames.push({ ...frame, panels: { ...this.frames.at(-1)?.panels, ...frame.panels } });
    }
    this.onChange(false);
  }

  async act(action) {
    const wanted = this.begin();
    await actOnRun(this.token, action).catch(() => {}); // The next request tells whether it was done.
    if (!wanted()) return;
    if (action === "resume" && this.status.state === "stopped") this.clear();
    this.status = { ...this.status, state: "running" };
    this.follow();
  }

  close() {
    this.turn = null;
  }
}
