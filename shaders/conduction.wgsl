// Implicit heat conduction through a stack of layers. The tridiagonal system of Essery (2015) is
// eliminated from the bottom up, so that whatever lies on top can be solved together with it.

/// The top of a layer, which ends the step at `temp` + `resistance` times the flux into it.
struct Face {
  /// °C.
  temp: f32,
  /// K m2 W-1.
  resistance: f32,
  /// The layer itself warms by `drift` + `give` times that flux.
  drift: f32,
  give: f32,
}

/// A face that stays at `temp` behind a resistance.
fn fixedFace(temp: f32, resistance: f32) -> Face {
  return Face(temp, resistance, 0.0, 0.0);
}

/// Lays a layer on a face. `capacity` is in J K-1 m-2, and `halfResistance` is from the layer's
/// middle to either side. An empty layer changes nothing.
fn faceAbove(below: Face, temp: f32, capacity: f32, halfResistance: f32) -> Face {
  let downwards = halfResistance + below.resistance;
  let share = 1.0 / (1.0 + capacity * (1.0 / STEP_SECONDS) * downwards);
  let drift = (below.temp - temp) * share;
  return Face(temp + drift, halfResistance + downwards * share, drift, downwards * share);
}
