"""penmon's side of eto.mjs: columns of doubles in; the CPU seconds and each day's ETo out."""

import sys
import time
from array import array

values = array("d", sys.stdin.buffer.read())
try:
    import penmon.eto as penmon
except ImportError:
    sys.exit("penmon does not import. Releases 1.3 to 1.5 hold no code: pip install penmon==1.0")

days = len(values) // 7
rows = list(zip(*(values[start : start + days] for start in range(0, len(values), days))))
station = penmon.Station(latitude=float(sys.argv[1]), altitude=int(sys.argv[2]))
day_of = getattr(station, "day_entry", None) or station.get_day

results = array("d", [0])
start = time.process_time()
for number, temp_min, temp_max, humidity_min, humidity_max, wind_speed, radiation in rows:
    day = day_of(int(number))
    day.temp_min, day.temp_max = temp_min, temp_max
    day.humidity_min, day.humidity_max = humidity_min, humidity_max
    day.wind_speed, day.radiation_s = wind_speed, radiation
    results.append(day.eto())
results[0] = time.process_time() - start
sys.stdout.buffer.write(results.tobytes())
