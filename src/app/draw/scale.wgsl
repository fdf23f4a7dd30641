// Scales a run's planes to a texture that can be filtered. Its parts are the place on the colour
// map, the sunlight, the snow depth in m, and whether there is a value.

struct Scale {
  low: f32,
  high: f32,
  /// 1 to show the run less the other.
  subtracts: f32,
  /// The grid's columns and rows. The texture may have fewer.
  grid: vec2f,
}

@group(0) @binding(0) var<uniform> scale: Scale;
/// Three planes: the variable, the direct beam and the snow depth.
@group(0) @binding(1) var<storage> planes: array<f32>;
@group(0) @binding(2) var<storage> others: array<f32>;
@group(0) @binding(3) var scaled: texture_storage_2d<rgba16float, write>;

/// The model's mark for no value lies far below this.
const LOWEST_VALUE = -1e20;
/// W m-2. A winter sun on level ground should already look bright.
const BRIGHT_BEAM = 300.0;

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let size = textureDimensions(scaled);
  if (any(id.xy >= size)) {
    return;
  }
  let grid = vec2u(scale.grid);
  let cell = vec2u((vec2f(id.xy) + 0.5) * (scale.grid / vec2f(size)));
  let place = cell.y * grid.x + cell.x;
  let plane = grid.x * grid.y;
  let other = select(0.0, others[place], scale.subtracts > 0.0);
  let hasValue = f32(min(planes[place], other) > LOWEST_VALUE);
  let share = saturate((planes[place] - other - scale.low) / (scale.high - scale.low));
  let sunlight = 1.0 - exp(-max(planes[plane + place], 0.0) / BRIGHT_BEAM);
  let depth = clamp(planes[2u * plane + place], 0.0, 0.3);
  // Weighted, so that filtering does not blend in cells without a value.
  textureStore(scaled, id.xy, vec4f(share * hasValue, sunlight, depth, hasValue));
}
