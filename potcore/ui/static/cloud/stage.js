// Where each cloud is on the screen: together under one camera, or apart, each in its half.
import Camera from "./camera.js";
import { IDENTITY, apply, compose, distance, scaleOf, turnedBack } from "./geometry.js";
import { frameBetween, frameChange, poseBetween, stride } from "./glide.js";
import Points from "./points.js";

const STEADY = 0.08; // A frame stays until the one that fits differs by this share, so that a pose is seen to move.
const NEAR = 0.001; // A glide ends this close to its goal, in distances of the camera.
const REACH = 14; // Pixels within which a click finds a point.

export default class Stage {
  constructor({ key, flat, clouds }) {
    Object.assign(this, { key, flat });
    this.load(clouds);
    this.camera = new Camera(this.clouds[1].outlook);
    this.ownCameras = this.clouds.map((cloud) => new Camera(cloud.outlook));
    this.frames = {};
    this.layers = [];
  }

  // More points of the same clouds leave the cameras as they are.
  load(clouds) {
    this.clouds = clouds.map((cloud) => new Points(cloud));
  }

  reset() {
    [this.camera, ...this.ownCameras].forEach((camera) => camera.reset());
    this.frames = {};
  }

  steady(name, camera, frame) {
    const old = this.frames[name];
    if (!old || (!camera.aimed && frameChange(old, frame) > STEADY)) this.frames[name] = frame;
    return this.frames[name];
  }

  // Where each cloud belongs. With `loose`, it is as its file has it, under a camera of its own.
  places(transform, { width, height, apart, loose }) {
    const poses = [loose ? IDENTITY : transform, IDENTITY];
    const cameras = loose ? this.ownCameras : [this.camera, this.camera];
    const samples = this.clouds.map((cloud, side) => cloud.sample.map((point) => apply(poses[side], point)));
    const half = Math.floor(width / 2);
    const halves = samples.map((sample, side) => cameras[side].frame(sample, half / height));
    this.far = !loose && distance(halves[0].center, halves[1].center) > Math.max(halves[0].distance, halves[1].distance);
    const split = apart || loose || this.far;
    const layout = `${width} ${height} ${split} ${loose}`;
    const together = split || this.steady(layout, this.camera, this.camera.frame(samples.flat(), width / height));
    return this.clouds.map((cloud, side) => {
      const area = split ? { left: side * half, width: half, height } : { left: 0, width, height };
      const frame = split ? this.steady(`${layout} ${side}`, cameras[side], halves[side]) : together;
      return { cloud, camera: cameras[side], pose: poses[side], frame, area, layout };
    });
  }

  // Sets `layers`: at their places, or as far toward them as they get in `milliseconds`. Says if they have arrived.
  arrange(transform, options, milliseconds = Infinity) {
    let places = this.places(transform, options);
    const [shown, goal] = [this.layers[0], places[0]];
    const remote = (point) => distance(apply(shown.pose, point), apply(goal.pose, point)) > NEAR * goal.frame.distance;
    const share = shown?.layout === goal.layout ? stride(shown.pose, goal.pose, milliseconds) : 1;
    const glides = share < 1 && (frameChange(shown.frame, goal.frame) > NEAR || goal.cloud.sample.some(remote));
    if (glides) {
      places = places.map((place, side) => ({ ...place, frame: frameBetween(this.layers[side].frame, place.frame, share) }));
      places[0].pose = poseBetween(shown.pose, goal.pose, goal.cloud.middle, share);
    }
    this.layers = places.map((place) => {
      const { camera, pose, frame, area } = place;
      const { map, magnification } = camera.projection(frame, area);
      const lamp = turnedBack(pose, camera.lamp);
      return { ...place, map: compose(map, pose), magnification: magnification * scaleOf(pose), lamp };
    });
    return !glides;
  }

  layerAt(x) {
    return this.layers[x < this.layers[1].area.left ? 0 : 1];
  }

  // The pixel of a point in its own file's frame, or null if it is out of sight.
  pixel(side, point) {
    const { map, area } = this.layers[side];
    const [x, y, depth] = apply(map, point);
    const inside = depth > 0 && x / depth >= area.left && x / depth <= area.left + area.width;
    return inside ? [x / depth, y / depth] : null;
  }

  // The point seen at a pixel: the front one of those that cover it, or else the closest within reach.
  pointAt(x, y) {
    let best = null;
    this.layers.forEach(({ cloud, map, magnification, area }, side) => {
      if (x < area.left || x > area.left + area.width) return;
      const cover = Math.min(Math.max(1.6 * cloud.spacing * magnification, 2), REACH);
      cloud.project(compose(map, cloud.unpack), 0, cloud.count, (index, across, down, depth) => {
        if (Math.abs(across - x) > REACH || Math.abs(down - y) > REACH) return;
        const miss = Math.max(Math.hypot(across - x, down - y), this.flat ? 0 : cover);
        if (!best || miss < best.miss || (miss === best.miss && depth < best.depth)) best = { side, index, miss, depth };
      });
    });
    return best && { side: best.side, point: this.clouds[best.side].at(best.index) };
  }
}
