# A winter in a synthetic alpine valley. Its terrain, stations and weather are all invented:
# `firn demo` generates them from a seed and runs this configuration.
domain: synthetic
synthetic: true
start_date: 2020-10-01
end_date: 2021-04-30
resolution: 100 # m
timestep: h
crs: "epsg:32632"
timezone: 1 # hours ahead of UTC
results_dir: results

input_data:
  grids:
    dir: grids
  meteo:
    dir: meteo
    format: csv
    crs: "epsg:32632"

output_data:
  picture: true
  timeseries:
    format: netcdf
  grids:
    format: netcdf
    variables:
      - { var: snow.depth, freq: ME }
      - { var: snow.swe, freq: ME }
      - { var: snow.melt, freq: ME, agg: sum }
      - { var: meteo.precip, freq: ME, agg: sum }
      - { var: meteo.temp, freq: ME, agg: mean }
      - { var: meteo.sw_in, freq: ME, agg: mean }
