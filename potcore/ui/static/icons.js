// Buttons that show a symbol, and have its name for a tooltip and for screen readers.
import { element, svg } from "./dom.js";

const PATHS = {
  restart: "M6 5h2v14H6zM19 5v14L9 12z",
  back: "M15 5l1.5 1.5L11 12l5.5 5.5L15 19l-7-7z",
  play: "M8 5v14l11-7z",
  pause: "M7 5h4v14H7zM13 5h4v14h-4z",
  forward: "M9 5L7.5 6.5 13 12l-5.5 5.5L9 19l7-7z",
  enlarge: "M4 4h6v2H6v4H4zM20 4v6h-2V6h-4V4zM4 20v-6h2v4h4v2zM20 20h-6v-2h4v-4h2z",
  shrink: "M10 10H4V8h4V4h2zM14 10V4h2v4h4v2zM10 14v6H8v-4H4v-2zM14 14h6v2h-4v4h-2z",
};

export function setIcon(button, icon, label, key) {
  button.ariaLabel = label;
  button.title = key ? `${label} (${key})` : label;
  if (button.dataset.icon === icon) return button;
  button.dataset.icon = icon;
  button.replaceChildren(svg("svg", { viewBox: "0 0 24 24" }, svg("path", { d: PATHS[icon] })));
  return button;
}

export function iconButton(onclick, ...look) {
  return setIcon(element("button", { type: "button", className: "pot-icon", onclick }), ...look);
}
