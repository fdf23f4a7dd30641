"""Runs openAMUNDSEN in each folder given, and saves every state variable as it goes.

A folder holds config.json and plan.json. The result is states.json, which describes the
variables, and states.f32: over the saved steps, then the variables, their layers and the cells.
"""

import json
import os
import sys
import warnings
from pathlib import Path

import numpy as np
import openamundsen as oa
import pwlf

search = pwlf.PiecewiseLinFit.fit


def best_fit(line, segments, **_):
    """The peer ends its random search for a trend's bends early, and Firn takes the best fit.

    That often bends at a station, which the search only comes near, from either side.
    """
    bends = search(line, segments, seed=42, tol=1e-7, maxiter=300, popsize=15)
    nearest = line.x_data[np.abs(bends[:, None] - line.x_data).argmin(axis=1)]
    line.fit_with_breaks(np.where(np.abs(bends - nearest) < 0.1, nearest, bends))


pwlf.PiecewiseLinFit.fit = best_fit


def given_weather(model):
    """The same as givenWeather in options-cases.ts."""
    meteo, height = model.state.meteo, model.state.base.dem / 1000
    wave = np.sin(model.date_idx / 5)
    meteo.temp[:] = 283 - 6 * height + 5 * wave
    meteo.precip[:] = max(-wave, 0) * height
    meteo.rel_hum[:] = 70 - 20 * wave
    meteo.wind_speed[:] = 1 + height
    meteo.cloud_factor[:] = 0.7 + 0.25 * wave
    # The peer leaves this to the callback too; Firn derives it.
    meteo.cloud_fraction[:] = oa.meteo.cloud_fraction_from_cloud_factor(meteo.cloud_factor)


def lay_ice(model):
    """What snow.cryolayers.initial_ice and initial_firn do in Firn."""
    config, snow = model.config, model.state.snow
    ice_density = config.snow.cryolayers.transition.ice
    layers = [
        (2, "firn_we", 1, (500 + ice_density) / 2, config.snow.albedo.firn),
        (3, "ice_thickness", ice_density, ice_density, config.snow.albedo.ice),
    ]
    for layer, kind, factor, density, albedo in layers:
        mass = factor * np.loadtxt(oa.util.raster_filename(kind, config), skiprows=6)
        covered = (mass > 0) & model.grid.roi
        snow.ice_content[layer, covered] = mass[covered]
        snow.thickness[layer, covered] = mass[covered] / density
        snow.density[layer, covered] = density
        snow.layer_albedo[layer, covered] = albedo
    model.snow.update_properties()


def run(folder):
    os.chdir(folder)
    config, plan = (json.loads(Path(name).read_text()) for name in ("config.json", "plan.json"))
    if "land_cover" in config:
        classes = config["land_cover"]["classes"]
        config["land_cover"]["classes"] = {int(key): value for key, value in classes.items()}
    model = oa.OpenAmundsen({**config, "log_level": "ERROR"})
    model.initialize(meteo_callback=given_weather)
    if plan["hasIce"]:
        lay_ice(model)

    state = model.state
    names = [f"{group}.{name}" for group in state.categories for name in state[group]._meta]
    with open("states.f32", "wb") as file:
        for step in range(len(model.dates)):
            model.run_single()
            if step in plan["steps"]:
                for name in names:
                    np.where(model.grid.roi, state[name], np.nan).astype("<f4").tofile(file)
    variables = [
        {
            "name": name,
            "unit": meta.units,
            "standardName": meta.standard_name,
            "layers": meta.dim3,
            "integer": meta.dtype is int,
        }
        for name, meta in zip(names, map(state.meta, names))
    ]
    Path("states.json").write_text(json.dumps(variables))


warnings.simplefilter("ignore")
for argument in sys.argv[1:]:
    run(argument)
