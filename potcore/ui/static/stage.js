// Full screen for a board, or for one of its panels, with the timeline and the page's alpha control.
//
// The board only covers the window, and the document as a whole goes full screen. So Streamlit may remount the board
// meanwhile, and a frame or a phone that forbids full screen still gets the large view.
import { element } from "./dom.js";
import { iconButton, setIcon } from "./icons.js";

let open = null;

export const presentedBoard = () => open?.board;

document.addEventListener("fullscreenchange", () => document.fullscreenElement || open?.close());

export default class Stage {
  constructor(board) {
    this.board = board;
    this.button = iconButton(() => this.toggle(), "enlarge", "Full screen", "F");
    this.alphaPlace = element("div", { className: "pot-stage-alpha" });
    this.keys = element("p", { className: "pot-keys" });
  }

  // Without a panel, the whole board.
  toggle(panel) {
    if (open === this && (!panel || panel === this.panel)) this.close();
    else this.show(panel);
  }

  show(panel) {
    if (open !== this) {
      open?.close();
      this.opener = document.activeElement;
      // The page keeps its length, and with it the place to which it is scrolled.
      this.board.root.parentNode.style.minHeight = `${this.board.root.offsetHeight}px`;
    }
    open = this;
    this.panel = panel;
    this.refresh();
    this.board.root.focus({ preventScroll: true });
    const allowed = document.fullscreenEnabled && navigator.userActivation?.isActive !== false;
    if (allowed) document.documentElement.requestFullscreen().catch(() => {}); // The view fills the window either way.
  }

  close() {
    if (open !== this) return;
    open = this.panel = null;
    this.refresh();
    this.board.root.parentNode.style.minHeight = "";
    this.opener?.focus({ preventScroll: true });
    if (document.fullscreenElement) document.exitFullscreen().catch(() => {});
  }

  refresh() {
    const { root, panels, control, player } = this.board;
    const presenting = open === this;
    if (this.panel?.gone) this.panel = null;
    root.classList.toggle("pot-presenting", presenting);
    document.body.classList.toggle("pot-on-stage", Boolean(open));
    root.classList.toggle("pot-one-panel", Boolean(this.panel));
    panels.forEach((panel) => panel.root.classList.toggle("pot-chosen", panel === this.panel));
    if (presenting) setIcon(this.button, "shrink", "Leave full screen", "Esc");
    else setIcon(this.button, "enlarge", "Full screen", "F");

    const borrowed = presenting ? control : undefined;
    if (borrowed !== this.borrowed) {
      this.borrowed?.moveTo(this.borrowed.root);
      borrowed?.moveTo(this.alphaPlace);
      this.borrowed = borrowed;
    }
    const hints = [player.feed && "Space: play or pause  ·  ← →: step", control && "↑ ↓: α", "Esc: leave"];
    this.keys.textContent = hints.filter(Boolean).join("  ·  ");
  }
}
