// Copies one variable from a chunk of the simulation's cells to its plane, in the grid's order.

struct Job {
  /// The index of the first cell's float. The next cell's is four floats on.
  source: u32,
  firstCell: u32,
  cellCount: u32,
  planeStart: u32,
}

@group(0) @binding(0) var<uniform> job: Job;
@group(0) @binding(1) var<storage> cells: array<f32>;
/// Each cell's row times the grid's columns, plus its column; -1 for a radiation sensor.
@group(0) @binding(2) var<storage> places: array<i32>;
@group(0) @binding(3) var<storage, read_write> planes: array<f32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= job.cellCount) {
    return;
  }
  let place = places[job.firstCell + id.x];
  if (place >= 0) {
    planes[job.planeStart + u32(place)] = cells[job.source + 4u * id.x];
  }
}
