// The domain's extremes in each step. Each is kept as the highest of its values or of their
// negatives, in bits that sort as the numbers do, so the order of the cells does not matter.

fn extremeSign(kind: u32) -> f32 {
  let at = AT_LOWEST_WIND_SLOPE + kind;
  return select(1.0, -1.0, at == AT_LOWEST_WIND_SLOPE || at == AT_LOWEST_GUST_SLOPE || at == AT_COLDEST_AIR);
}

/// `at` is the extreme's place in a row.
fn noteExtreme(row: u32, at: u32, value: f32) {
  let kind = at - AT_LOWEST_WIND_SLOPE;
  let bits = bitcast<u32>(extremeSign(kind) * value);
  let sortable = select(bits | 0x80000000u, ~bits, bits >= 0x80000000u);
  let highest = &extremes[row / ROW_LENGTH * EXTREME_COUNT + kind];
  if (sortable > atomicLoad(highest)) {
    atomicMax(highest, sortable);
  }
}

/// MISSING where no cell has given a value.
fn extremeOf(row: u32, kind: u32) -> f32 {
  let sortable = atomicLoad(&extremes[row / ROW_LENGTH * EXTREME_COUNT + kind]);
  let bits = select(~sortable, sortable & 0x7fffffffu, sortable >= 0x80000000u);
  return select(extremeSign(kind) * bitcast<f32>(bits), MISSING, sortable == 0u);
}
