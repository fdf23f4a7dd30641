"""Times MELODIST on the daily values and cases that disaggregation.mjs passes on standard input."""

import json
import sys
import time

import melodist
import pandas as pd

job = json.load(sys.stdin)
daily = pd.DataFrame(job["daily"], dtype=float)
daily.index = pd.date_range(job["start"], periods=len(daily), freq="D")
statistics = melodist.StationStatistics.from_json(job["statistics"])
site, methods = job["site"], job["methods"]

seconds = []
for _ in range(job["calls"]):
    started = time.process_time()
    station = melodist.Station(
        lon=site["longitude"], lat=site["latitude"], timezone=site["timezone"], data_daily=daily
    )
    station.statistics = statistics
    station.disaggregate_temperature(methods["temperature"], methods["minMaxTime"])
    station.disaggregate_humidity(methods["humidity"])
    station.disaggregate_wind(methods["wind"])
    station.disaggregate_radiation(methods["radiation"])
    station.disaggregate_precipitation(methods["precipitation"])
    seconds.append(time.process_time() - started)
print(json.dumps({"seconds": seconds, "means": station.data_disagg.mean().to_dict()}))
