// One cloud as potcore.ui.cloud packed it.
import { numbers } from "../dom.js";
import { apply, quantile, scaled } from "./geometry.js";

const SAMPLE = 1000;
const AMBIENT = 0.5; // The brightness of a surface that the lamp only grazes.

export default class Points {
  constructor({ origin, step, spacing, positions, colors, normals, probes, tint, eye, up }) {
    Object.assign(this, { spacing, tint, outlook: { eye, up } });
    this.positions = new Uint16Array(numbers(positions));
    this.colors = colors && numbers(colors);
    this.normals = normals && numbers(normals);
    this.probes = numbers(probes);
    this.count = this.probes.length;
    this.unpack = [[step, 0, 0, origin[0]], [0, step, 0, origin[1]], [0, 0, step, origin[2]]];
    this.painted = new Uint8Array(4 * this.count);
    const stride = this.count > 3 * SAMPLE ? 1 : Math.ceil(this.count / SAMPLE); // A large cloud is in random order.
    this.sample = Array.from({ length: Math.min(SAMPLE, this.count / stride) }, (_, index) => this.at(index * stride));
    this.middle = [0, 1, 2].map((axis) => quantile(this.sample.map((point) => point[axis]), 0.5));
  }

  at(index) {
    return apply(this.unpack, this.positions.subarray(3 * index, 3 * index + 3));
  }

  // RGBA for the points from `first` up to `end`. A probe's class picks an ink: [red, green, blue, gray, own], the
  // sum of a color, a share of the point's own gray level and a share of its own color. Normals are lit from `lamp`.
  paint({ inks, classes, lamp }, first, end) {
    const { colors, normals, probes, painted } = this;
    const [x, y, z] = scaled(lamp, (1 - AMBIENT) / 128);
    for (let i = first; i < end; i++) {
      const ink = inks[classes ? classes[probes[i]] : 0];
      const gray = colors ? (ink[3] * (colors[3 * i] + 2 * colors[3 * i + 1] + colors[3 * i + 2])) / 4 : 0;
      const lit = normals ? AMBIENT + Math.abs(x * normals[3 * i] + y * normals[3 * i + 1] + z * normals[3 * i + 2]) : 1;
      for (let channel = 0; channel < 3; channel++) {
        painted[4 * i + channel] = lit * ink[channel] + gray + (colors ? ink[4] * colors[3 * i + channel] : 0);
      }
    }
    return painted.subarray(4 * first, 4 * end);
  }

  // Calls `visit(index, x, y, depth)` for each point from `first` up to `end` that is in front of the camera.
  project([x, y, w], first, end, visit) {
    const { positions } = this;
    for (let i = first; i < end; i++) {
      const a = positions[3 * i], b = positions[3 * i + 1], c = positions[3 * i + 2];
      const depth = w[0] * a + w[1] * b + w[2] * c + w[3];
      if (depth <= 0) continue;
      visit(i, (x[0] * a + x[1] * b + x[2] * c + x[3]) / depth, (y[0] * a + y[1] * b + y[2] * c + y[3]) / depth, depth);
    }
  }
}
