// A camera on a turntable. What the visitor does to it is kept relative to a frame, a center and a distance from
// which the clouds fill the picture, so that it survives a change of the clouds' pose or layout.
import { cross, dot, plus, quantile, scaled, turned, unit } from "./geometry.js";

export const FOCAL_LENGTH = 2; // In heights of the picture.
const OUTSIDE = 0.005; // The share of points that a frame may leave out on each side.
const MARGIN = 1.15;
const ZOOMS = [0.02, 500];

export default class Camera {
  constructor({ eye, up }) {
    const back = unit(eye);
    const right = unit(cross(up, back));
    this.home = { axes: [right, cross(back, right), back], up };
    this.reset();
  }

  reset() {
    Object.assign(this, this.home, { zoom: 1, offset: [0, 0, 0] });
  }

  get aimed() {
    return this.zoom !== 1 || this.offset.some(Boolean);
  }

  // Toward a lamp over the viewer's left shoulder.
  get lamp() {
    const [right, up, back] = this.axes;
    return plus(plus(back, right, -0.35), up, 0.6);
  }

  // The frame in which `points` fill a picture of this aspect, seen from home.
  frame(points, aspect) {
    const { axes } = this.home;
    const seen = axes.map((axis) => points.map((point) => dot(axis, point)));
    const middle = seen.map((values) => (quantile(values, OUTSIDE) + quantile(values, 1 - OUTSIDE)) / 2);
    const [x, y, z] = seen.map((values, axis) => values.map((value) => value - middle[axis]));
    const reach = (index) => Math.max(Math.abs(x[index]) / aspect, Math.abs(y[index]));
    const distances = z.map((near, index) => near + 2 * FOCAL_LENGTH * MARGIN * reach(index));
    const center = axes.reduce((sum, axis, index) => plus(sum, axis, middle[index]), [0, 0, 0]);
    return { center, distance: quantile(distances, 1 - 2 * OUTSIDE) || 1 };
  }

  orbit(across, down) {
    this.axes = this.axes.map((axis) => turned(axis, this.up, -across * Math.sign(dot(this.up, this.axes[1]) || 1)));
    this.axes = this.axes.map((axis) => turned(axis, this.axes[0], -down));
  }

  roll(angle) {
    this.up = turned(this.up, this.axes[2], angle);
    this.axes = this.axes.map((axis) => turned(axis, this.axes[2], angle));
  }

  // Here and in `magnify`, lengths are in heights of the picture.
  pan(across, down) {
    const shift = plus(scaled(this.axes[0], -across), this.axes[1], down);
    this.offset = plus(this.offset, shift, 1 / (FOCAL_LENGTH * this.zoom));
  }

  // The place that is `across` and `down` from the picture's middle stays where it is.
  magnify(factor, across = 0, down = 0) {
    this.pan(-across, -down);
    this.zoom = Math.min(Math.max(this.zoom * factor, ZOOMS[0]), ZOOMS[1]);
    this.pan(across, down);
  }

  centerOn(point, { center, distance }) {
    this.offset = scaled(plus(point, center, -1), 1 / distance);
  }

  // The map of a point to (x w, y w, w): its pixel, and its depth w, which is 1 at the center.
  // `magnification` is the pixels that a unit of length takes there.
  projection(frame, { left, width, height }) {
    const center = plus(frame.center, this.offset, frame.distance);
    const units = this.zoom / frame.distance;
    const [right, up, back] = this.axes.map((axis) => scaled([...axis, -dot(axis, center)], units));
    const depth = plus([0, 0, 0, 1], back, -1);
    const focal = FOCAL_LENGTH * height;
    const map = [plus(scaled(depth, left + width / 2), right, focal), plus(scaled(depth, height / 2), up, -focal), depth];
    return { map, magnification: focal * units };
  }
}
