// The file's compressed pieces of data.
import { bytes } from "./dom.js";

const unpacked = new Map();

export const hasPiece = (name) => document.getElementById(`piece-${name}`) !== null;

export function pieceText(name) {
  const packed = new Response(bytes(document.getElementById(`piece-${name}`).text));
  return new Response(packed.body.pipeThrough(new DecompressionStream("gzip"))).text();
}

export function piece(name) {
  if (!unpacked.has(name)) unpacked.set(name, pieceText(name).then(JSON.parse));
  return unpacked.get(name);
}
