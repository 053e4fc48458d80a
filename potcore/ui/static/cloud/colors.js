// The ways to color the clouds. Each gives both clouds' inks and classes, for `Points.paint`, and a legend.
import { numbers } from "../dom.js";
import { channels } from "../theme.js";
import { plus, scaled } from "./geometry.js";

const EXCESS = 2; // potcore.ui.cloud.EXCESS
const MAGENTA = [240, 30, 220]; // Unlike red, rare among a scan's own colors.
const GRAY = [150, 152, 158];
const RAMP = [[40, 60, 150], [30, 150, 170], [110, 205, 90], [250, 225, 50]]; // Ever lighter, so it reads without hue.
const OWN = [0, 0, 0, 0, 1];
const TEXTURE = 0.45; // How much of a colored cloud's gray level shows through a tint.
const PALE = 0.5; // The background's share in the color of mass that stays behind.

const mix = (a, b, share) => plus(scaled(a, 1 - share), b, share);
const css = (color) => `rgb(${color.join(" ")})`;

function tinted(cloud, color) {
  return cloud.colors ? [...scaled(color, 1 - TEXTURE), TEXTURE, 0] : [...color, 0, 0];
}

function ramp(level) {
  const place = (level / 256) * (RAMP.length - 1);
  return [...mix(RAMP[Math.floor(place)], RAMP[Math.floor(place) + 1], place % 1), 0, 0];
}

function bySide(clouds) {
  const paints = clouds.map((cloud) => ({ inks: [tinted(cloud, channels(cloud.tint))] }));
  return { paints, legend: [[clouds[0].tint, "source"], [clouds[1].tint, "target"]] };
}

function byFile(clouds) {
  const { paints, legend } = bySide(clouds);
  return {
    paints: clouds.map((cloud, side) => (cloud.colors ? { inks: [OWN] } : paints[side])),
    legend: legend.filter((_, side) => !clouds[side].colors),
  };
}

// Where both clouds have colors of their own, the matched part shows them.
function byMatch(clouds, view, theme) {
  if (!view.matches) return bySide(clouds);
  const colored = clouds.every((cloud) => cloud.colors);
  const tints = clouds.map((cloud) => channels(cloud.tint));
  const pale = tints.map((tint) => mix(tint, channels(theme.background), colored ? PALE / 2 : PALE));
  const paints = clouds.map((cloud, side) => ({
    inks: [tinted(cloud, pale[side]), colored ? OWN : tinted(cloud, tints[side]), [...MAGENTA, 0, 0]],
    classes: numbers(view.matches[side]),
  }));
  const halves = `linear-gradient(90deg, ${css(tints[0])} 50%, ${css(tints[1])} 50%)`;
  const matched = colored ? [null, "own colors: matched"] : [halves, "matched"];
  const legend = [matched, [css(pale[0]), "source, unmatched"], [css(pale[1]), "target, unmatched"]];
  if (paints.some(({ classes }) => classes.includes(EXCESS))) legend.push([css(MAGENTA), "excess"]);
  return { paints, legend };
}

function byResidual(clouds, view, theme) {
  if (!view.residuals) return bySide(clouds);
  const gray = mix(GRAY, channels(theme.background), PALE);
  const source = { inks: Array.from({ length: 256 }, (_, level) => ramp(level)), classes: numbers(view.residuals) };
  const scale = [`linear-gradient(90deg, ${RAMP.map(css)})`, `source, from 0 to ${view.largestResidual} off the target`];
  return { paints: [source, { inks: [tinted(clouds[1], gray)] }], legend: [scale, [css(gray), "target"]] };
}

export const COLORINGS = {
  match: { label: "By match", color: byMatch },
  side: { label: "Source and target", color: bySide },
  residual: { label: "By residual", color: byResidual },
  file: { label: "The files' colors", color: byFile },
};
