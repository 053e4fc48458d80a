// Turns layers of points into pictures. A graphics card draws all points at once. Without one, a change first gets a
// draft, with fewer and larger points, and the whole follows in pieces once nothing moves, so that input never waits.
import { FOCAL_LENGTH } from "./camera.js";
import { compose } from "./geometry.js";
import Plain from "./plain.js";
import WebGL from "./webgl.js";

const DRAFT_POINTS = 20_000;
const DRAFT_PIXELS = 160_000;
const PIECE = 12_000; // Points.
const REST = 300; // Milliseconds without a change before the whole is drawn.
const COVER = 3.2; // A point's width, in distances to its nearest neighbor. This closes a surface of random points.
const POINT_PIXELS = [1.5, 9];
const START = 150; // Milliseconds from a page's first picture to the start of WebGL, which would hold that picture up.
// Where colors or normals show the surfaces, eye-dome lighting need only outline them.
const LIGHTS = { alone: { strength: 0.85, slope: 0 }, outlines: { strength: 0.65, slope: 2.5 } };

export default class Painter {
  // `present(picture, whole)` receives each picture, as a canvas. `repaint()` asks for the layers again.
  constructor(present, repaint) {
    this.present = present;
    if (WebGL.started) this.open();
    else {
      this.renderer = new Plain();
      this.starting = setTimeout(() => {
        this.open();
        repaint();
      }, START);
    }
  }

  get smooth() {
    return !this.renderer.slow;
  }

  open() {
    this.starting = null;
    this.renderer = WebGL.open() ?? new Plain();
    this.unlit = this.renderer instanceof Plain;
  }

  // A layer is a cloud, its paint, the area it may cover, and its map into a picture of `width` by `height`.
  paint(layers, { width, height, flat }) {
    clearTimeout(this.timer);
    if (this.renderer.lost) this.open();
    const job = { layers, width, height, flat };
    const whole = { share: 1, resolution: this.renderer.slow ? 1 : Math.min(devicePixelRatio, 2) };
    const total = layers.reduce((sum, { cloud }) => sum + cloud.count, 0);
    const draft = {
      share: Math.min(1, DRAFT_POINTS / total),
      resolution: Math.min(1, Math.sqrt(DRAFT_PIXELS / (width * height))),
    };
    const atOnce = !this.renderer.slow || total < PIECE;
    Array.from(this.pieces(job, atOnce ? whole : draft, Infinity));
    if (atOnce) return;
    const pieces = this.pieces(job, whole, PIECE);
    const proceed = () => {
      if (pieces.next().done) return;
      this.renderer.finish();
      this.timer = setTimeout(proceed);
    };
    this.timer = setTimeout(proceed, REST);
  }

  // Draws a `share` of the points at a `resolution`, pausing after every `piece` points.
  *pieces({ layers, width, height, flat }, { share, resolution }, piece) {
    const { renderer } = this;
    const pixels = (length) => Math.round(length * resolution);
    renderer.begin(Math.max(pixels(width), 1), Math.max(pixels(height), 1));
    let widest = 0;
    for (const { cloud, paint, map, magnification, area } of layers.toReversed()) {
      const count = Math.ceil(share * cloud.count);
      const size = COVER * cloud.spacing * magnification * share ** (flat ? -1 : -0.5) * resolution;
      const [least, most] = flat ? [3, 7] : POINT_PIXELS;
      const layer = {
        cloud,
        paint,
        map: compose([[resolution, 0, 0, 0], [0, resolution, 0, 0], [0, 0, 1, 0]], compose(map, cloud.unpack)),
        sizes: [size, Math.max(least * resolution, 1), most * resolution],
        area: { left: pixels(area.left), width: pixels(area.width), height: pixels(height) },
      };
      widest = Math.max(widest, Math.min(size, layer.sizes[2]));
      for (let first = 0; first < count; first += piece) {
        renderer.add(layer, first, Math.min(first + piece, count));
        yield;
      }
    }
    const light = layers.every(({ cloud }) => cloud.colors || cloud.normals) ? LIGHTS.outlines : LIGHTS.alone;
    const lengths = { radius: Math.max(1, Math.round(0.4 * widest)), focal: FOCAL_LENGTH * pixels(height) };
    this.present(renderer.picture({ ...light, ...lengths }), share === 1 && resolution >= 1 && !this.starting);
  }

  destroy() {
    clearTimeout(this.starting);
    clearTimeout(this.timer);
    this.renderer.destroy();
  }
}
