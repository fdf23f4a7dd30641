"""Time openAMUNDSEN on the start of a configuration: model.py CONFIG.yml RESULTS_DIR START DAYS.

Prints JSON: the seconds of all that does not grow with the run, and the seconds per step.
"""

import json
import os
import shutil
import sys
import tempfile
import time
from pathlib import Path

begun = time.perf_counter()

import openamundsen as oa  # noqa: E402
import pandas as pd  # noqa: E402

config_file, results_dir, start, days = sys.argv[1:]
os.chdir(Path(config_file).parent)
config = oa.read_config(Path(config_file).name)
config.results_dir = results_dir
config.log_level = "WARNING"
config.start_date = pd.Timestamp(start)
config.end_date = str((config.start_date + pd.Timedelta(days=int(days))).date())

with tempfile.TemporaryDirectory() as grids:
    # It writes its sky view into the grids' folder, and a copy also keeps that from being cached.
    for file in Path(config.input_data.grids.dir).glob("*.asc"):
        shutil.copyfile(file, Path(grids, file.name))
    config.input_data.grids.dir = grids
    model = oa.OpenAmundsen(config)
    model.initialize()

    # The first day loads compiled code, which must not be scaled up with the steps.
    first_day = len(model.dates) // (int(days) + 1)
    for _ in range(first_day):
        model.run_single()
    warm = time.perf_counter()
    for _ in model.dates[first_day:]:
        model.run_single()
    per_step = (time.perf_counter() - warm) / (len(model.dates) - first_day)

print(json.dumps({"fixed": warm - begun - first_day * per_step, "perStep": per_step}))
