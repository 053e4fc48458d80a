// Strings among the children become text nodes, so nothing that Python sends is ever parsed as HTML.
export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export function svg(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

const ARRAYS = {
  i1: Int8Array,
  u1: Uint8Array,
  i2: Int16Array,
  u2: Uint16Array,
  i4: Int32Array,
  f4: Float32Array,
  f8: Float64Array,
};

// A NumPy array as Python sent it, flat.
export function numbers(array) {
  if (!array.bdata) return array.flat(Infinity);
  if (Uint8Array.fromBase64) return new ARRAYS[array.dtype](Uint8Array.fromBase64(array.bdata).buffer);
  const text = atob(array.bdata);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new ARRAYS[array.dtype](bytes.buffer);
}

export function nearest(items, value, of = (item) => item) {
  return items.reduce((best, item) => (Math.abs(of(item) - value) < Math.abs(of(best) - value) ? item : best));
}
