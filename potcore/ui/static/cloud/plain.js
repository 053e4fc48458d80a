// Stands in for webgl.js where there is no WebGL: square points, the nearest on top, and no eye-dome lighting.
export default class Plain {
  constructor() {
    this.canvas = document.createElement("canvas");
    this.slow = true;
  }

  begin(width, height) {
    this.image = new ImageData(width, height);
    this.depths = new Float32Array(width * height).fill(Infinity);
  }

  add({ cloud, paint, map, sizes: [size, least, most], area }, first, end) {
    const { depths, image } = this;
    const colors = cloud.paint(paint, first, end);
    cloud.project(map, first, end, (index, x, y, depth) => {
      const half = Math.min(Math.max(size / depth, least), most) / 2;
      const [left, right] = [Math.max(x - half, area.left), Math.min(x + half, area.left + area.width)].map(Math.round);
      const color = 4 * (index - first);
      for (let row = Math.round(Math.max(y - half, 0)); row < Math.round(Math.min(y + half, image.height)); row++) {
        for (let pixel = row * image.width + left; pixel < row * image.width + right; pixel++) {
          if (depth > depths[pixel]) continue;
          depths[pixel] = depth;
          for (let channel = 0; channel < 3; channel++) image.data[4 * pixel + channel] = colors[color + channel];
          image.data[4 * pixel + 3] = 255;
        }
      }
    });
  }

  finish() {}

  picture() {
    Object.assign(this.canvas, { width: this.image.width, height: this.image.height });
    this.canvas.getContext("2d").putImageData(this.image, 0, 0);
    return this.canvas;
  }

  destroy() {}
}
