// Vectors are arrays of three numbers. An affine map is three rows of four. All in double precision, so that
// map coordinates lose nothing before they meet the camera.
export const IDENTITY = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]];

export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
export const scaled = (a, factor) => a.map((value) => value * factor);
export const plus = (a, b, factor = 1) => a.map((value, axis) => value + factor * b[axis]);
export const unit = (a) => scaled(a, 1 / Math.hypot(...a));
export const distance = (a, b) => Math.hypot(...plus(a, b, -1));

export const apply = (map, point) => map.map((row) => dot(row, point) + row[3]);
export const turnedBack = (map, vector) => unit(map.reduce((sum, row, axis) => plus(sum, row, vector[axis]), [0, 0, 0]));
export const scaleOf = (map) => Math.hypot(...map[0].slice(0, 3));

// The map that applies `inner`, then `outer`.
export function compose(outer, inner) {
  const columns = [0, 1, 2, 3].map((column) => inner.map((row) => row[column]));
  return outer.map((row) => columns.map((column, index) => dot(row, column) + (index === 3 ? row[3] : 0)));
}

// `vector` turned about the unit vector `axis`.
export function turned(vector, axis, angle) {
  const across = plus(scaled(vector, Math.cos(angle)), cross(axis, vector), Math.sin(angle));
  return plus(across, axis, dot(axis, vector) * (1 - Math.cos(angle)));
}

export function quantile(values, share) {
  return Float64Array.from(values).sort()[Math.round(share * (values.length - 1))];
}
