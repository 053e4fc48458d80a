// Mouse, touch and keys on the picture, as moves of a camera.
const TURN = 4; // Radians for a drag over the picture's height.
const KEY_STEP = 0.04; // In heights of the picture.
const KEY_ZOOM = 1.2;
const TAP = 5; // Pixels that a pointer may travel and still click.
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export const HELP =
  "Drag, or the arrow keys: turn. With Shift, the right button or two fingers: move. " +
  "Wheel, pinch, or Page Up and Page Down: zoom. Alt-drag, or Q and E: roll. " +
  "Double-click: center on a point. 0: reset. Escape: give the arrow keys back to the timeline.";

// `view` has cameraAt(x), which is also called with no x for the keys, areaAt(x), flat, tap(x, y), centerOn(x, y),
// reset() and redraw().
export function listen(surface, view) {
  const pointers = new Map();
  let drag;
  const place = ({ clientX, clientY }) => {
    const { left, top } = surface.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };

  function slide(camera, across, down, { shiftKey, altKey, buttons }) {
    if (altKey) camera.roll(TURN * across);
    else if (view.flat || shiftKey || buttons > 1) camera.pan(across, down);
    else camera.orbit(TURN * across, TURN * down);
  }

  function magnify(factor, [x, y]) {
    const { left, width, height } = view.areaAt(x);
    view.cameraAt(x).magnify(factor, (x - left - width / 2) / height, y / height - 0.5);
  }

  function pinch(from, to, fixed) {
    const [before, after] = [from, to].map(([x, y]) => Math.hypot(x - fixed[0], y - fixed[1]) || 1);
    const middle = to.map((value, axis) => (value + fixed[axis]) / 2);
    drag.camera.pan(...to.map((value, axis) => (value - from[axis]) / 2 / surface.clientHeight));
    magnify(after / before, middle);
  }

  surface.onpointerdown = (event) => {
    surface.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, place(event));
    if (pointers.size === 1) drag = { camera: view.cameraAt(place(event)[0]), travel: 0 };
    else drag.travel = Infinity;
  };
  surface.onpointermove = (event) => {
    const [from, to] = [pointers.get(event.pointerId), place(event)];
    if (!from) return;
    pointers.set(event.pointerId, to);
    const [across, down] = to.map((value, axis) => value - from[axis]);
    const other = [...pointers.values()].find((pointer) => pointer !== to);
    drag.travel += Math.hypot(across, down);
    if (drag.travel < TAP) return;
    if (other) pinch(from, to, other);
    else slide(drag.camera, across / surface.clientHeight, down / surface.clientHeight, event);
    view.redraw();
  };
  surface.onpointerup = (event) => {
    if (pointers.delete(event.pointerId) && drag.travel < TAP && event.button === 0) view.tap(...place(event));
  };
  surface.onpointercancel = (event) => pointers.delete(event.pointerId);
  surface.ondblclick = (event) => view.centerOn(...place(event));
  surface.oncontextmenu = (event) => event.preventDefault();

  surface.onwheel = (event) => {
    if (!view.takesWheel && !event.ctrlKey) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    magnify(Math.exp(-pixels / (event.ctrlKey ? 100 : 600)), place(event)); // A touchpad's pinch comes with Ctrl.
    view.redraw();
  };

  surface.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const camera = view.cameraAt();
    const keys = {
      PageUp: () => camera.magnify(KEY_ZOOM),
      PageDown: () => camera.magnify(1 / KEY_ZOOM),
      q: () => camera.roll(-TURN * KEY_STEP),
      e: () => camera.roll(TURN * KEY_STEP),
      0: () => view.reset(),
      Enter: () => view.tap(),
      Escape: () => surface.blur(),
    };
    if (event.key in ARROWS) slide(camera, ...ARROWS[event.key].map((sign) => sign * KEY_STEP), event);
    else if (event.key in keys) keys[event.key]();
    else return;
    event.preventDefault();
    view.redraw();
  };
}
