// Neighbouring cells have nearly the same nearest stations. Where fetching is dear, each thread of
// a subgroup fetches one station of them all, and they hand the values round. A station that is
// not among a cell's own has no weight there, so the sums are the same to the bit.

const NO_STATION = 0xffffffu;

/// The lowest of a subgroup's nearest stations from `first` on.
fn nextStation(neighbors: Neighbors, first: u32) -> u32 {
  var next = NO_STATION;
  for (var slot = 0; slot < KEPT_NEIGHBORS; slot++) {
    next = min(next, select(NO_STATION, neighbors.station[slot], neighbors.station[slot] >= first));
  }
  return subgroupMin(next);
}

fn ownWeight(neighbors: Neighbors, station: u32) -> f32 {
  var weight = 0.0;
  for (var slot = 0; slot < KEPT_NEIGHBORS; slot++) {
    weight = select(weight, neighbors.weight[slot], neighbors.station[slot] == station);
  }
  return weight;
}

fn poolStations(neighbors: Neighbors) -> Pool {
  var pool: Pool;
  var first = 0u;
  for (var member = 0; member < POOL_SIZE; member++) {
    let station = nextStation(neighbors, first);
    pool.weight[member] = ownWeight(neighbors, station);
    pool.fetched[member / LANES] = select(pool.fetched[member / LANES], station, lane == member % LANES && station != NO_STATION);
    first = station + 1u;
  }
  pool.isWhole = nextStation(neighbors, first) == NO_STATION;
  return pool;
}

fn sumPool(row: u32, pool: Pool, countsWeights: bool) -> Spread {
  var sums: Spread;
  for (var member = 0; member < POOL_SIZE; member++) {
    let record = row + AT_STATIONS + pool.fetched[member / LANES] * STATION_LENGTH;
    for (var quantity = 0; quantity < QUANTITY_COUNT; quantity++) {
      sums[quantity] += termOf(pool.weight[member], subgroupBroadcast(recordValue(record, quantity), member % LANES), countsWeights);
    }
  }
  return sums;
}
