// A presenter's keys. Letters and signs work anywhere on the page. The keys that also scroll work in full screen,
// and while the focus is in a board.
import { presentedBoard } from "./stage.js";

const ALPHA_STEP = 0.05;
const FINE_ALPHA_STEP = 0.01;

// Each gives what the key does on this board, or nothing if the board has no use for it.
const playOrPause = ({ player }) => player.feed && (() => player.playOrPause());
const step = (frames) => ({ player }) => player.feed && (() => player.seek(player.index + frames));
const nudge = (change) => ({ control }) => control && (() => control.nudge(change));
const fullScreen = (board, target) => () => board.stage.toggle(presentedBoard() ? null : board.panelAround(target));
const leave = (board) => board === presentedBoard() && (() => board.stage.close());

const ANYWHERE = {
  k: playOrPause,
  j: step(-1),
  l: step(1),
  "+": nudge(ALPHA_STEP),
  "=": nudge(ALPHA_STEP),
  "-": nudge(-ALPHA_STEP),
  f: fullScreen,
  escape: leave,
};
const IN_A_BOARD = {
  " ": playOrPause,
  arrowleft: step(-1),
  arrowright: step(1),
  arrowup: nudge(ALPHA_STEP),
  arrowdown: nudge(-ALPHA_STEP),
  "shift arrowup": nudge(FINE_ALPHA_STEP),
  "shift arrowdown": nudge(-FINE_ALPHA_STEP),
};
// What a presenter's remote sends.
const IN_FULL_SCREEN = { pageup: step(-1), pagedown: step(1) };

// Whether the focused control has a use of its own for the key.
function isTaken(target, key) {
  if (target.matches('input[type="range"]')) return /^(arrow(left|right)|page)/.test(key);
  if (target.matches('button, summary, a, [type="checkbox"], [type="radio"]')) return key === " ";
  return target.isContentEditable || Boolean(target.closest('input, textarea, select, [role="grid"]'));
}

// The board of which the window shows most.
function mostVisible() {
  const seen = (root) => {
    const { top, bottom } = root.getBoundingClientRect();
    return Math.min(bottom, innerHeight) - Math.max(top, 0);
  };
  return [...document.querySelectorAll(".pot-board")].sort((a, b) => seen(b) - seen(a))[0]?.board;
}

addEventListener("keydown", (event) => {
  const { target } = event;
  const key = event.key?.toLowerCase();
  if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
  if (key !== "escape" && target.matches && isTaken(target, key)) return;
  const focused = presentedBoard() ?? target.closest?.(".pot-board")?.board;
  const uses = { ...ANYWHERE, ...(focused && IN_A_BOARD), ...(presentedBoard() && IN_FULL_SCREEN) };
  const use = (event.shiftKey && uses[`shift ${key}`]) || uses[key];
  const board = use && (focused ?? mostVisible());
  const action = board && use(board, target);
  if (!action) return;
  event.preventDefault();
  action();
});
