// Fetches the frames of one run, each once, and its state. `onChange(true)` asks for a rerun of the page.
import { pause } from "./dom.js";

const IDLE_AND_CONNECTED = '[data-test-script-state="notRunning"][data-test-connection-state="CONNECTED"]';

export default class Feed {
  constructor(token, onChange) {
    this.url = new URL(`../runs/${token}`, import.meta.url);
    this.onChange = onChange;
    this.status = { state: "running" };
    this.clear();
    this.poll();
  }

  clear() {
    this.last = 0;
    this.frames = []; // Each holds every panel as it then stands.
    this.states = []; // The frames for a dragged alpha.
  }

  get busy() {
    return ["waiting", "running"].includes(this.status.state);
  }

  async poll() {
    const turn = (this.turn = {});
    for (let failures = 0; this.turn === turn; ) {
      let reply;
      try {
        const response = await fetch(`${this.url}?after=${this.last}`);
        if (response.status === 204) {
          // The page has moved on, and will soon close this feed. If not, a broken connection ended the run.
          await pause(2000);
          if (this.turn === turn && document.querySelector(IDLE_AND_CONNECTED)) this.onChange(true);
          continue;
        }
        reply = await response.json();
        failures = 0;
      } catch {
        await pause(Math.min(5000, 300 * ++failures));
        continue;
      }
      if (this.turn !== turn) return;
      const changed = reply.status.state !== this.status.state;
      this.status = reply.status;
      for (const frame of reply.frames) this.add(frame);
      this.onChange(changed && !this.busy && this.status.awaited);
      if (!this.busy && this.status.state !== "out_of_time") return;
      await pause(this.busy ? 100 : 2000); // Another visitor may give a shared job more time.
    }
  }

  add(frame) {
    this.last = frame.number;
    if (frame.alpha !== null) this.states.push(frame);
    else this.frames.push({ ...frame, panels: { ...this.frames.at(-1)?.panels, ...frame.panels } });
  }

  async act(action) {
    this.close();
    await fetch(`${this.url}/${action}`, { method: "POST" }).catch(() => {});
    if (action === "resume" && this.status.state === "stopped") this.clear();
    this.status = { ...this.status, state: "running" };
    this.poll();
  }

  close() {
    this.turn = null;
  }
}
