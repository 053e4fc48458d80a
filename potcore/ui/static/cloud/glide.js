// One step from the pose or frame on screen toward a new one. Far turns take their time, so the eye can follow.
import { apply, compose, cross, distance, dot, plus, scaleOf, scaled, turned, unit } from "./geometry.js";

const QUICKEST = 25; // Milliseconds in which two thirds of a small way are covered.
const PER_RADIAN = 110;

const columns = (pose) => [0, 1, 2].map((column) => unit(pose.map((row) => row[column])));

// The axis and angle that turn `from` into `to`.
function turnBetween(from, to) {
  const [before, after] = [columns(from), columns(to)];
  const axis = before.reduce((sum, column, index) => plus(sum, cross(column, after[index])), [0, 0, 0]);
  const trace = before.reduce((sum, column, index) => sum + dot(column, after[index]), 0);
  return { axis: axis.some(Boolean) ? unit(axis) : [0, 0, 1], angle: Math.atan2(Math.hypot(...axis), trace - 1) };
}

// The share of the way that `milliseconds` cover.
export function stride(from, to, milliseconds) {
  return 1 - Math.exp(-milliseconds / (QUICKEST + PER_RADIAN * turnBetween(from, to).angle));
}

// The source turns about its point `pivot`, which goes in a straight line.
export function poseBetween(from, to, pivot, share) {
  const { axis, angle } = turnBetween(from, to);
  const scale = scaleOf(from) ** (1 - share) * scaleOf(to) ** share;
  const axes = columns(from).map((column) => scaled(turned(column, axis, share * angle), scale));
  const place = plus(scaled(apply(from, pivot), 1 - share), apply(to, pivot), share);
  const outward = place.map((shift, row) => [...axes.map((column) => column[row]), shift]);
  return compose(outward, [[1, 0, 0, -pivot[0]], [0, 1, 0, -pivot[1]], [0, 0, 1, -pivot[2]]]);
}

export function frameBetween(from, to, share) {
  const center = plus(scaled(from.center, 1 - share), to.center, share);
  return { center, distance: from.distance ** (1 - share) * to.distance ** share };
}

export function frameChange(from, to) {
  return (Math.abs(to.distance - from.distance) + 4 * distance(from.center, to.center)) / to.distance;
}
