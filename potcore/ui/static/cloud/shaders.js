// GLSL for the two passes: points into a color and a depth texture, then eye-dome lighting from the depths.
const HEAD = `#version 300 es
precision highp float;
const float OCTAVES = 12.0; // The depth buffer holds log2(depth), from -OCTAVES to OCTAVES.
`;

export const KNEE = 1.5; // The slope at which a pixel gets half of the deepest shade.

export const POINTS = {
  vertex: `${HEAD}
    layout(location = 0) in vec3 position;
    layout(location = 1) in vec3 color;
    uniform mat3x4 map;
    uniform vec2 picture;
    uniform vec3 size; // At depth 1, the least and the most.
    flat out vec3 ink;
    void main() {
      vec3 seen = vec4(position, 1.0) * map;
      vec2 place = 2.0 * seen.xy / seen.z / picture - 1.0;
      gl_Position = seen.z > 0.0 ? vec4(place.x, -place.y, log2(seen.z) / OCTAVES, 1.0) : vec4(0.0, 0.0, 2.0, 1.0);
      gl_PointSize = clamp(size.x / seen.z, size.y, size.z);
      ink = color;
    }`,
  fragment: `${HEAD}
    flat in vec3 ink;
    out vec4 pixel;
    void main() {
      if (length(gl_PointCoord - 0.5) > 0.56) discard;
      pixel = vec4(ink, 1.0);
    }`,
};

// After Boucheny (2009): a pixel darkens by how far its neighbors rise toward the eye. That needs no normals.
export const LIGHT = {
  vertex: `${HEAD}
    void main() {
      gl_Position = vec4(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0, 0.0, 1.0);
    }`,
  fragment: `${HEAD}
    uniform sampler2D colors;
    uniform highp sampler2D depths;
    uniform vec2 picture;
    uniform vec2 lengths; // The distance to the neighbors, and the focal length, in pixels.
    uniform vec2 light; // Its strength, and the slope from which it starts.
    out vec4 pixel;
    float depth(vec2 step) {
      return texelFetch(depths, ivec2(clamp(gl_FragCoord.xy + lengths.x * step, vec2(0.0), picture - 1.0)), 0).r;
    }
    void main() {
      pixel = texelFetch(colors, ivec2(gl_FragCoord.xy), 0);
      if (pixel.a == 0.0) return;
      vec4 around = vec4(depth(vec2(1, 0)), depth(vec2(-1, 0)), depth(vec2(0, 1)), depth(vec2(0, -1)));
      vec4 slopes = (depth(vec2(0)) - around) * 2.0 * OCTAVES * log(2.0) * lengths.y / lengths.x;
      float rise = dot(max(slopes - light.y, 0.0), vec4(0.25));
      pixel.rgb *= 1.0 - light.x * rise / (rise + float(${KNEE}));
    }`,
};
