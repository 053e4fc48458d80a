// Draws what webgl.js draws, with square points and on the processor. It makes the drafts where WebGL is emulated,
// which is many times slower than this, and every picture where there is no WebGL.
import { KNEE } from "./shaders.js";

const OPAQUE = 0xff000000;

export default class Plain {
  slow = true;

  constructor() {
    // The option keeps the canvas out of an emulated graphics card.
    this.pen = document.createElement("canvas").getContext("2d", { willReadFrequently: true });
  }

  begin(width, height) {
    if (width !== this.image?.width || height !== this.image.height) {
      Object.assign(this.pen.canvas, { width, height });
      this.image = new ImageData(width, height);
      this.pixels = new Uint32Array(this.image.data.buffer);
      this.depths = new Float32Array(width * height);
    }
    this.pixels.fill(0);
    this.depths.fill(Infinity);
  }

  add({ cloud, paint, map, sizes: [size, least, most], area }, first, end) {
    const { depths, pixels } = this;
    const { width, height } = this.image;
    const colors = new Uint32Array(cloud.paint(paint, first, end).buffer);
    const [leftmost, rightmost] = [area.left, Math.min(area.left + area.width, width)];
    cloud.project(map, first, end, (index, x, y, distance) => {
      const depth = Math.fround(distance);
      const half = Math.min(Math.max((0.9 * size) / depth, least), most) / 2; // A square of the disk's area.
      const left = Math.round(Math.min(Math.max(x - half, leftmost), rightmost)) | 0;
      const right = Math.round(Math.min(Math.max(x + half, leftmost), rightmost)) | 0;
      const top = Math.round(Math.min(Math.max(y - half, 0), height)) | 0;
      const bottom = Math.round(Math.min(Math.max(y + half, 0), height)) | 0;
      const color = colors[index] | OPAQUE;
      for (let row = top * width; row < bottom * width; row += width) {
        for (let pixel = row + left; pixel < row + right; pixel++) {
          if (depth > depths[pixel]) continue;
          depths[pixel] = depth;
          pixels[pixel] = color;
        }
      }
    });
  }

  finish() {}

  picture({ radius, focal, strength, slope }) {
    const { depths } = this;
    const { width, height, data } = this.image;
    const rise = (depth, neighbor) => Math.max(((1 - depths[neighbor] / depth) * focal) / radius - slope, 0);
    const down = radius * width;
    for (let pixel = down; pixel < width * height - down; pixel++) {
      const depth = depths[pixel];
      if (depth === Infinity) continue;
      const across = rise(depth, pixel - radius) + rise(depth, pixel + radius);
      const mean = (across + rise(depth, pixel - down) + rise(depth, pixel + down)) / 4;
      if (mean === 0) continue;
      const shade = 1 - (strength * mean) / (mean + KNEE);
      for (let channel = 4 * pixel; channel < 4 * pixel + 3; channel++) data[channel] *= shade;
    }
    this.pen.putImageData(this.image, 0, 0);
    return this.pen;
  }

  destroy() {}
}
