// One workgroup works out what couples the cells of a step, and writes it into the step's row.

/// Albedo, snow-free fraction, and the beam on the slope and on level ground.
var<workgroup> partialSums: array<vec4f, WORKGROUP_SIZE>;

fn setValue(at: u32, value: f32) {
  table[at >> 2u][at & 3u] = value;
}

fn sampleCell(row: u32, index: u32) -> vec4f {
  let cell = loadStored(index).cell;
  var beam = vec2f(0.0);
  let count = sunCount(row);
  for (var part = 0; part < count; part++) {
    let seen = sunOf(row, part, cell.terrain, index);
    beam += seen.sun.weight * vec2f(incidence(seen.sun, cell.terrain, seen.horizon), max(seen.sun.up, 0.0));
  }
  return vec4f(cell.column.surface.albedo, snowFreeFraction(summarizeSnow(cell.column.snow)), beam);
}

/// Sums in a fixed order, so that a run repeats bit for bit.
fn sumOverSample(row: u32, thread: u32) -> vec4f {
  var sum = vec4f(0.0);
  for (var member = thread; member < SAMPLE_COUNT; member += WORKGROUP_SIZE) {
    sum += sampleCell(row, SENSOR_COUNT + member);
  }
  partialSums[thread] = sum;
  for (var half = WORKGROUP_SIZE / 2u; half > 0u; half /= 2u) {
    workgroupBarrier();
    if (thread < half) {
      partialSums[thread] += partialSums[thread + half];
    }
  }
  workgroupBarrier();
  return partialSums[0];
}

/// Turns the shortwave that a sensor measured into its cloud factor.
fn judgeSensor(row: u32, index: u32, around: Surroundings) {
  let stored = loadStored(index);
  let at = row + AT_STATIONS + u32(stored.links.sensorStation) * STATION_LENGTH + u32(CLOUD);
  let measured = ownValue(at);
  if (measured != 0.0) {
    let air = airOf(weatherOnce(row, stored), stored.cell.terrain.pressure);
    let clear = clearSkyOver(row, stored.cell.terrain, index, air.precipitableWater, around);
    let expected = clear.direct + clear.diffuse;
    // openAMUNDSEN's clear sky is negative in the shade of a very low sun, and so is its ratio.
    setValue(at, sign(expected) * clamp(measured / max(abs(expected), 1e-10), REPORTED_ZERO, MAX_SENSOR_RATIO));
  }
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(local_invocation_index) thread: u32) {
  let row = span.firstRow;
  let sum = sumOverSample(row, thread);
  let around = Surroundings(
    ownValue(row + AT_SOLAR_IRRADIANCE),
    sum.x / f32(SAMPLE_COUNT),
    sum.y / f32(SAMPLE_COUNT),
    sum.z / max(sum.w, 1e-20),
  );
  if ((u32(ownValue(row + AT_FLAGS)) & CLOUD_IS_MEASURED) != 0u) {
    for (var sensor = thread; sensor < SENSOR_COUNT; sensor += WORKGROUP_SIZE) {
      judgeSensor(row, sensor, around);
    }
  }
  // Writing one component may rewrite its whole vector, so one thread writes these, after the rest.
  storageBarrier();
  if (thread == 0u) {
    setValue(row + AT_ALBEDO, around.albedo);
    setValue(row + AT_SNOW_FREE_FRACTION, around.snowFreeFraction);
    setValue(row + AT_ILLUMINATION, around.illumination);
    if (NEEDS_EXTREMES) {
      for (var kind = 0u; kind < EXTREME_COUNT; kind++) {
        setValue(row + AT_LOWEST_WIND_SLOPE + kind, extremeOf(row, kind));
      }
    }
  }
}
