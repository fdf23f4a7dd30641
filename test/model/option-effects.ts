// For each option: a value, and a variable whose mean over the run the physics says it must move.

export const [RISES, FALLS] = [1, -1];
/** For an option that only moves values about, so that no sign follows for their mean. */
export const CHANGES = 0;

const everyMonth = (value) => new Array(12).fill(value);
const INTERPOLATION = "meteo.interpolation";
const CRYOLAYERS = { "snow.model": "cryolayers" };
const ON_ICE = {
  ...CRYOLAYERS,
  "snow.cryolayers.initial_ice": true,
  "snow.cryolayers.initial_firn": true,
};
const INDEX = {
  ...CRYOLAYERS,
  "snow.melt": { method: "temperature_index", degree_day_factor: 2, albedo_factor: 0.05 },
};
const LAND = { "canopy.enabled": true, "evapotranspiration.enabled": true };
const ET = "evapotranspiration";

/** Puts a section's path before each key. */
const within = (section, rows) => rows.map(([key, ...rest]) => [`${section}.${key}`, ...rest]);

/** Groups of [key, value, variable, direction], each with the keys that it starts from. */
export const OPTION_EFFECTS = [
  [
    {},
    [
      ["timezone", 4, "meteo.sw_in", CHANGES],
      ["simulation_timezone", 4, "meteo.sw_in", CHANGES],
      ...within("input_data.meteo", [
        ["bounds", [600000, 5170000, 609000, 5180000], "meteo.temp", CHANGES],
        ["exclude", ["synthetic_summit"], "meteo.temp", CHANGES],
        ["aggregate_when_downsampling", true, "meteo.temp", CHANGES],
        ["filters", [{ var: "wind_speed", filter: "range", max: 6 }], "meteo.wind_speed", FALLS],
      ]),
      ...within(INTERPOLATION, [
        ["nearest_stations", 2, "meteo.temp", CHANGES],
        ["temperature.trend_method", "fixed", "meteo.temp", CHANGES],
        ["temperature.extrapolate", false, "meteo.temp", CHANGES],
        ["temperature.regression_params.max_segments", 2, "meteo.temp", CHANGES],
        ["humidity.trend_method", "fixed", "meteo.rel_hum", CHANGES],
        ["humidity.extrapolate", false, "meteo.rel_hum", CHANGES],
        ["precipitation.trend_method", "adjustment_factor", "meteo.precip", CHANGES],
        ["precipitation.extrapolate", false, "meteo.precip", CHANGES],
        ["wind.method", "liston", "meteo.wind_speed_gust", CHANGES],
        ["wind.trend_method", "fixed", "meteo.wind_speed", CHANGES],
        ["wind.extrapolate", true, "meteo.wind_speed", CHANGES],
        ["cloudiness.method", "prescribed", "meteo.sw_in", CHANGES],
        ["cloudiness.clear_sky_fraction_night_method", "constant", "meteo.lw_in", CHANGES],
        ["cloudiness.pressure_level", 500, "meteo.cloud_fraction", CHANGES],
        ["cloudiness.saturation_cloud_fraction", 1, "meteo.cloud_fraction", RISES],
        ["cloudiness.e_folding_humidity", 90, "meteo.cloud_fraction", FALLS],
      ]),
      ...within("meteo", [
        ["offsets.temperature", 1, "meteo.temp", RISES],
        ["offsets.precipitation_factor", 0.5, "meteo.precip", FALLS],
        ["precipitation_phase.method", "temp", "meteo.snowfall", FALLS],
        ["precipitation_phase.threshold_temp", 276, "meteo.snowfall", RISES],
        ["precipitation_phase.temp_range", 10, "meteo.snowfall", CHANGES],
        ["precipitation_correction", [{ method: "constant_scf", scf: 2 }], "meteo.snowfall", RISES],
        ["radiation.snow_emissivity", 0.9, "meteo.lw_out", FALLS],
        ["radiation.cloud_emissivity", 0.9, "meteo.lw_in", FALLS],
        ["radiation.rock_emission_factor", 0.1, "meteo.lw_in", RISES],
        ["radiation.ozone_layer_thickness", 0.01, "meteo.dir_in_clearsky", FALLS],
        ["radiation.atmospheric_visibility", 5000, "meteo.dir_in_clearsky", FALLS],
        ["radiation.single_scattering_albedo", 0.5, "meteo.diff_in_clearsky", FALLS],
        ["radiation.clear_sky_albedo", 0.2, "meteo.diff_in_clearsky", RISES],
        ["radiation.horizon_distance", 1500, "base.svf", RISES],
        ["radiation.local_sun", true, "meteo.dir_in_clearsky", CHANGES],
        ["measurement_height.temperature", 5, "surface.turbulent_exchange_coeff", FALLS],
        ["measurement_height.wind", 2, "surface.turbulent_exchange_coeff", RISES],
        ["stability_correction", true, "surface.turbulent_exchange_coeff", CHANGES],
      ]),
      ...within("snow", [
        ["model", "cryolayers", "snow.swe", CHANGES],
        ["min_thickness", [0.01, 0.01, 0.02, 0.1], "snow.num_layers", RISES],
        ["thermal_conductivity", 0.5, "surface.therm_cond", RISES],
        ["roughness_length", 0.001, "surface.turbulent_exchange_coeff", FALLS],
        ["measurement_height_adjustment", true, "surface.turbulent_exchange_coeff", RISES],
        ["snow_cover_fraction_depth_scale", 0.5, "snow.area_fraction", FALLS],
        ["liquid_water_content.method", "mass_fraction", "snow.liquid_water_content", FALLS],
        ["liquid_water_content.max", 0.1, "snow.liquid_water_content", RISES],
        ["compaction.method", "empirical", "snow.depth", CHANGES],
        ["albedo.min", 0.2, "surface.albedo", FALLS],
        ["albedo.max", 0.95, "surface.albedo", RISES],
        ["albedo.cold_snow_decay_timescale", 20, "surface.albedo", FALLS],
        ["albedo.melting_snow_decay_timescale", 5, "surface.albedo", FALLS],
        ["albedo.decay_timescale_determination_temperature", "air", "snow.albedo", CHANGES],
        ["albedo.refresh_snowfall", 20, "surface.albedo", FALLS],
        ["albedo.refresh_method", "continuous", "surface.albedo", RISES],
        ["albedo.method", "fsm", "surface.albedo", RISES],
      ]),
      ...within("soil", [
        ["thickness", [0.3, 1], "surface.thickness", RISES],
        ["sand_fraction", 0.2, "soil.vol_moisture_content_sat", RISES],
        ["clay_fraction", 0.1, "soil.clapp_hornberger", FALLS],
        ["init_moisture_content", 0.9, "soil.therm_cond", RISES],
        ["init_temp", 275, "soil.temp", FALLS],
        ["saturated_soil_surface_conductance", 0.001, "surface.moisture_availability", FALLS],
        ["roughness_length", 0.5, "surface.turbulent_exchange_coeff", RISES],
        ["albedo", 0.4, "meteo.sw_out", RISES],
      ]),
    ],
  ],
  [
    { "input_data.meteo.exclude": ["synthetic_summit"] },
    [["input_data.meteo.include", ["synthetic_summit"], "meteo.temp", CHANGES]],
  ],
  [
    {
      [`${INTERPOLATION}.temperature.regression_params`]: {
        max_segments: 2,
        delta_aic_threshold: 0,
      },
      [`${INTERPOLATION}.humidity.regression_params`]: { max_segments: 2, delta_aic_threshold: 0 },
    },
    within(INTERPOLATION, [
      ["temperature.regression_params.min_points_per_segment", 6, "meteo.temp", CHANGES],
      ["temperature.regression_params.delta_aic_threshold", 50, "meteo.temp", CHANGES],
      ["humidity.regression_params.max_segments", 1, "meteo.rel_hum", CHANGES],
      ["humidity.regression_params.min_points_per_segment", 7, "meteo.rel_hum", CHANGES],
      ["humidity.regression_params.delta_aic_threshold", 50, "meteo.rel_hum", CHANGES],
    ]),
  ],
  [
    // The one station lies below nearly every cell.
    {
      "input_data.meteo.bounds": [0, 0, 1, 1],
      "input_data.meteo.include": ["synthetic_village"],
      [`${INTERPOLATION}.temperature.trend_method`]: "fixed",
      [`${INTERPOLATION}.humidity.trend_method`]: "fixed",
      [`${INTERPOLATION}.precipitation.trend_method`]: "fractional",
      [`${INTERPOLATION}.wind`]: { trend_method: "fixed", extrapolate: true },
    },
    within(INTERPOLATION, [
      ["temperature.lapse_rate", everyMonth(-0.009), "meteo.temp", FALLS],
      ["humidity.lapse_rate", everyMonth(-0.009), "meteo.rel_hum", FALLS],
      ["precipitation.lapse_rate", everyMonth(0.0005), "meteo.precip", RISES],
      ["wind.lapse_rate", everyMonth(0.002), "meteo.wind_speed", RISES],
    ]),
  ],
  [
    { [`${INTERPOLATION}.wind.method`]: "liston" },
    within(`${INTERPOLATION}.wind`, [
      ["curvature_length_scale", 4000, "meteo.wind_speed", CHANGES],
      ["slope_weight", 0.1, "meteo.wind_speed", CHANGES],
      ["curvature_weight", 0.1, "meteo.wind_speed", CHANGES],
    ]),
  ],
  [
    // An inversion, so that there is snow below rain.
    {
      [`${INTERPOLATION}.temperature`]: { trend_method: "fixed", lapse_rate: everyMonth(0.02) },
      [`${INTERPOLATION}.humidity`]: { trend_method: "fixed", lapse_rate: everyMonth(0.02) },
    },
    [["meteo.precipitation_phase.enforce_no_snow_below_rain", true, "meteo.snowfall", FALLS]],
  ],
  [
    { "meteo.stability_correction": true },
    [["meteo.stability_adjustment_parameter", 1, "surface.turbulent_exchange_coeff", CHANGES]],
  ],
  [
    { "snow.compaction.method": "empirical" },
    within("snow.compaction", [
      ["timescale", 20, "snow.depth", FALLS],
      ["max_cold_density", 600, "snow.depth", FALLS],
      ["max_melting_density", 900, "snow.depth", FALLS],
    ]),
  ],
  [
    { "snow.albedo.method": "usaco" },
    within("snow.albedo", [
      ["k_pos", 2, "surface.albedo", FALLS],
      ["k_neg", 2, "surface.albedo", FALLS],
      ["significant_snowfall", 20, "surface.albedo", FALLS],
    ]),
  ],
  [
    { ...CRYOLAYERS, "snow.cryolayers.transition": { old_snow: 120, firn: 1 } },
    within("snow.cryolayers", [
      ["transition.old_snow", 900, "surface.layer_type", FALLS],
      ["transition.firn", 4, "surface.albedo", FALLS],
      ["surface_temperature_iteration_method", "legacy", "surface.temp", CHANGES],
      ["use_single_snow_albedo", false, "surface.albedo", CHANGES],
      ["cold_holding_capacity", 0.001, "snow.cold_content", FALLS],
      ["refreezing_factor", 0.01, "snow.cold_content", FALLS],
      ["surface_heat_flux", -30, "snow.swe", FALLS],
      ["initial_ice", true, "snow.swe", RISES],
      ["initial_firn", true, "snow.swe", RISES],
    ]),
  ],
  [
    ON_ICE,
    within("snow", [
      ["albedo.firn", 0.6, "surface.albedo", RISES],
      ["albedo.ice", 0.4, "surface.albedo", RISES],
      ["cryolayers.transition.ice", 800, "snow.swe", FALLS],
    ]),
  ],
  [
    INDEX,
    within("snow.melt", [
      ["method", "enhanced_temperature_index", "snow.swe", FALLS],
      ["threshold_temp", 270, "snow.swe", FALLS],
      ["degree_day_factor", 8, "snow.swe", FALLS],
    ]),
  ],
  [
    { ...INDEX, "snow.melt.method": "enhanced_temperature_index" },
    [["snow.melt.albedo_factor", 0.2, "snow.swe", FALLS]],
  ],
  [
    LAND,
    [
      ...within("canopy", [
        ["enabled", false, "meteo.wind_speed", RISES],
        ["extinction_coefficient", 0.2, "meteo.sw_in", RISES],
        ["temperature_scaling_coefficient", 0.2, "meteo.temp", CHANGES],
        ["canopy_flow_index_coefficient", 0.2, "meteo.wind_speed", RISES],
        ["spherical_ice_particle_radius", 0.002, "snow.canopy_sublimation", FALLS],
        ["kinematic_air_viscosity", 1e-4, "snow.canopy_sublimation", FALLS],
        ["max_interception_storage_coefficient", 0.5, "snow.canopy_intercepted_load", FALLS],
        ["exposure_coefficient_coefficient", 0.1, "snow.canopy_sublimation", RISES],
        ["degree_day_factor", 0.5, "snow.canopy_intercepted_load", RISES],
      ]),
      ...within(ET, [
        ["min_crop_coefficient", 0.3, `${ET}.transpiration`, RISES],
        ["grass_albedo", 0.5, `${ET}.et_ref`, FALLS],
        ["grass_emissivity", 0.9, `${ET}.et_ref`, RISES],
        ["sealed_albedo", 0.1, `${ET}.ref_net_radiation`, RISES],
        ["sealed_emissivity", 0.99, `${ET}.ref_net_radiation`, FALLS],
        ["mean_wind_speed", 5, `${ET}.transpiration`, RISES],
        ["mean_min_humidity", 75, `${ET}.transpiration`, FALLS],
        ["surface_soil_layer_evaporation_depth", 0.3, `${ET}.total_evaporable_water`, RISES],
      ]),
      ...within("land_cover.classes", [
        ["4.crop_coefficient_type", "single", `${ET}.evapotranspiration`, FALLS],
        ["4.crop_coefficients", [1, 1.2, 1], `${ET}.transpiration`, RISES],
        ["4.plant_date", 150, `${ET}.transpiration`, FALLS],
        ["4.growth_stage_lengths", [100, 20, 20, 20], `${ET}.transpiration`, FALLS],
        ["4.max_height", 2, "land_cover.plant_height", RISES],
        ["8.scale_height", false, "land_cover.plant_height", RISES],
        ["4.rooting_depth", 3, `${ET}.total_available_water`, RISES],
        ["4.depletion_fraction", 0.1, `${ET}.readily_available_water`, FALLS],
        ["4.is_water_body", true, `${ET}.evapotranspiration`, CHANGES],
        ["10.is_sparse", false, `${ET}.transpiration`, RISES],
        ["10.sparse_vegetation_fraction", 0.05, `${ET}.transpiration`, FALLS],
        ["5.is_forest", false, "meteo.sw_in", RISES],
        ["5.leaf_area_index", { min: 0.1, max: 0.2, effective_add: 0 }, "meteo.sw_in", RISES],
        ["2.max_sealed_interception", 5, `${ET}.sealed_interception`, RISES],
        [
          "13",
          { is_sealed: true, max_sealed_interception: 5, max_height: 1 },
          `${ET}.et_ref`,
          CHANGES,
        ],
      ]),
    ],
  ],
];
