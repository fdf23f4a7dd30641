// Every quantity of a cell, declared once: buffer layouts, output metadata and the manual's list
// all derive from this table.
import type { Parameters } from "./parameters.js";
import type { Role } from "./variable-types.js";

type Condition = (p: Parameters) => boolean;

export interface Declaration {
  name: string;
  role: Role;
  path: string;
  unit?: string;
  /** Private quantities have none. */
  longName?: string;
  standardName?: string;
  layers?: (p: Parameters) => number;
  integer?: boolean;
  isSummed?: boolean;
  /** Whether a run has the variable at all, and what that takes in the user's words. */
  needs?: Need;
  /** Whether such a run gives it a value; if not, it is written as missing. */
  hasValue?: Condition;
}

export interface Need {
  text: string;
  isMet: Condition;
}

type Details = Omit<Declaration, "name" | "role" | "path" | "unit" | "longName">;

const declarer =
  (role: Role) =>
  (
    name: string,
    path: string,
    unit?: string,
    longName?: string,
    details?: Details,
  ): Declaration => ({ name, role, path, unit, longName, ...details });
const [fixed, state, step] = [declarer("fixed"), declarer("state"), declarer("step")];

/** Gives each declaration the details that it does not set itself. */
function all(details: Details, declarations: Declaration[]): Declaration[] {
  return declarations.map((declaration) => ({ ...details, ...declaration }));
}

const cf = (standardName: string): Details => ({ standardName });
const need = (text: string, isMet: Condition): Details => ({ needs: { text, isMet } });
const snowLayers: Details = { layers: (p) => p.snowLayers };
const soilLayers: Details = { layers: (p) => p.soilLayers };

const isMultilayer: Condition = (p) => p.scheme === "multilayer";
const SNOW = need("a snow model", (p) => p.scheme !== "none");
const MULTILAYER = need("snow.model: multilayer", isMultilayer);
const CRYOLAYERS = need("snow.model: cryolayers", (p) => p.scheme === "cryolayers");
const CANOPY = need("canopy", (p) => p.hasCanopy);
const ET = need("evapotranspiration", (p) => p.hasEvapotranspiration);
const LAND = need("canopy or evapotranspiration", (p) => p.hasCanopy || p.hasEvapotranspiration);
const DAILY_ET = need("to be named as an output", (p) => p.hasDailyEt);

const terrain = [
  fixed("base.dem", "cell.terrain.elevation", "m", "Surface altitude", cf("surface_altitude")),
  fixed("base.slope", "cell.terrain.slope", "degree", "Terrain slope"),
  fixed("base.aspect", "cell.terrain.aspect", "degree", "Terrain aspect"),
  fixed("base.normal_vec", "cell.terrain.normal", undefined, "Surface normal: east, north, up", {
    layers: () => 3,
  }),
  fixed("base.svf", "cell.terrain.skyView", undefined, "Sky view factor"),
  fixed(
    "base.scaled_curvature",
    "cell.terrain.scaledCurvature",
    "1",
    "Curvature, scaled to [-0.5, 0.5]",
    need("Liston wind", (p) => p.listonWind),
  ),
  fixed("base.srf", "cell.terrain.redistribution", "1", "Snow redistribution factor"),
  fixed(
    "meteo.atmos_press",
    "cell.terrain.pressure",
    "Pa",
    "Atmospheric pressure",
    cf("air_pressure"),
  ),
  fixed("private.x", "cell.terrain.x"),
  fixed("private.y", "cell.terrain.y"),
  ...all(
    need("a local sun", (p) => p.hasLocalSun),
    [
      fixed("private.latitude", "cell.terrain.latitude"),
      fixed("private.longitude_offset", "cell.terrain.longitudeOffset"),
      fixed("private.convergence", "cell.terrain.convergence"),
    ],
  ),
];

const weather = [
  step("meteo.temp", "outcome.air.temp", "K", "Air temperature", cf("air_temperature")),
  step(
    "meteo.precip",
    "outcome.air.precip",
    "kg m-2",
    "Precipitation amount",
    cf("precipitation_amount"),
  ),
  step(
    "meteo.snowfall",
    "outcome.air.snowfall",
    "kg m-2",
    "Snowfall amount",
    cf("snowfall_amount"),
  ),
  step(
    "meteo.rainfall",
    "outcome.air.rainfall",
    "kg m-2",
    "Rainfall amount",
    cf("rainfall_amount"),
  ),
  step("meteo.wind_speed", "outcome.air.windSpeed", "m s-1", "Wind speed", {
    ...cf("wind_speed"),
    hasValue: (p) => p.hasWind,
  }),
  step("meteo.wind_speed_gust", "cell.weather.gustSpeed", "m s-1", "Wind speed of gusts", {
    ...cf("wind_speed_of_gust"),
    hasValue: (p) => p.hasGusts,
  }),
  step("meteo.wind_dir", "cell.weather.windDirection", "degree", "Wind direction", {
    ...cf("wind_from_direction"),
    hasValue: (p) => p.listonWind && p.hasWind && !p.weatherIsGiven,
  }),
  step("meteo.sat_vap_press", "outcome.air.saturation", "Pa", "Saturation vapor pressure"),
  step(
    "meteo.lat_heat_vap",
    "outcome.air.vaporizationHeat",
    "J kg-1",
    "Latent heat of vaporization",
  ),
  step("meteo.dry_air_density", "outcome.air.density", "kg m-3", "Dry air density"),
  state("meteo.cloud_factor", "cell.cloudFactor", "1", "Actual over clear-sky shortwave"),
  ...all({ hasValue: (p) => p.hasHumidity }, [
    step(
      "meteo.rel_hum",
      "outcome.air.relativeHumidity",
      "%",
      "Relative humidity",
      cf("relative_humidity"),
    ),
    step(
      "meteo.wet_bulb_temp",
      "outcome.air.wetBulbTemp",
      "K",
      "Wet-bulb temperature",
      cf("wet_bulb_temperature"),
    ),
    step(
      "meteo.dew_point_temp",
      "outcome.air.dewPointTemp",
      "K",
      "Dew point temperature",
      cf("dew_point_temperature"),
    ),
    step(
      "meteo.vap_press",
      "outcome.air.vapor",
      "Pa",
      "Vapor pressure",
      cf("water_vapor_partial_pressure_in_air"),
    ),
    step(
      "meteo.spec_hum",
      "outcome.air.specificHumidity",
      "kg kg-1",
      "Specific humidity",
      cf("specific_humidity"),
    ),
    step(
      "meteo.spec_heat_cap_moist_air",
      "outcome.air.specificHeat",
      "J kg-1 K-1",
      "Specific heat of moist air",
    ),
    step("meteo.psych_const", "outcome.air.psychrometric", "Pa K-1", "Psychrometric constant"),
    step(
      "meteo.precipitable_water",
      "outcome.air.precipitableWater",
      "kg m-2",
      "Precipitable water",
    ),
    step(
      "meteo.sw_in",
      "outcome.air.shortwave",
      "W m-2",
      "Incoming shortwave radiation",
      cf("surface_downwelling_shortwave_flux_in_air"),
    ),
    step(
      "meteo.lw_in",
      "outcome.air.longwave",
      "W m-2",
      "Incoming longwave radiation",
      cf("downwelling_longwave_flux_in_air"),
    ),
    step(
      "meteo.sw_in_clearsky",
      "outcome.clearSky",
      "W m-2",
      "Shortwave under a clear sky",
      cf("surface_downwelling_shortwave_flux_in_air_assuming_clear_sky"),
    ),
    step(
      "meteo.dir_in_clearsky",
      "outcome.clear.direct",
      "W m-2",
      "Direct shortwave under a clear sky",
    ),
    step(
      "meteo.diff_in_clearsky",
      "outcome.clear.diffuse",
      "W m-2",
      "Diffuse shortwave under a clear sky",
      cf("surface_diffuse_downwelling_shortwave_flux_in_air_assuming_clear_sky"),
    ),
    step(
      "meteo.cloud_fraction",
      "outcome.cloudCover",
      "1",
      "Cloud fraction",
      cf("cloud_area_fraction"),
    ),
  ]),
  ...all(
    need("a weather callback", (p) => p.weatherIsGiven),
    [
      state("given.meteo.temp", "cell.weather.temp", "K"),
      state("given.meteo.rel_hum", "cell.weather.relativeHumidity"),
      state("given.meteo.precip", "cell.weather.precip"),
      state("given.meteo.wind_speed", "cell.weather.windSpeed"),
    ],
  ),
];

const surface = [
  state(
    "surface.temp",
    "cell.column.surface.temp",
    "K",
    "Surface temperature",
    cf("surface_temperature"),
  ),
  state(
    "surface.albedo",
    "cell.column.surface.albedo",
    "1",
    "Surface albedo",
    cf("surface_albedo"),
  ),
  ...all({ ...SNOW, hasValue: (p) => p.energyBalance }, [
    step(
      "meteo.sw_out",
      "outcome.column.fluxes.shortwaveOut",
      "W m-2",
      "Outgoing shortwave radiation",
      cf("surface_upwelling_shortwave_flux_in_air"),
    ),
    step(
      "meteo.lw_out",
      "outcome.column.fluxes.longwaveOut",
      "W m-2",
      "Outgoing longwave radiation",
      cf("surface_upwelling_longwave_flux_in_air"),
    ),
    step(
      "meteo.net_radiation",
      "outcome.column.fluxes.netRadiation",
      "W m-2",
      "Net radiation",
      cf("surface_net_downward_radiative_flux"),
    ),
    state(
      "surface.heat_flux",
      "cell.column.surface.groundHeat",
      "W m-2",
      "Heat flux from the surface downwards",
    ),
    step(
      "surface.sens_heat_flux",
      "outcome.column.fluxes.sensible",
      "W m-2",
      "Sensible heat flux",
      cf("surface_downward_sensible_heat_flux"),
    ),
    step(
      "surface.lat_heat_flux",
      "outcome.column.fluxes.latent",
      "W m-2",
      "Latent heat flux",
      cf("surface_downward_latent_heat_flux"),
    ),
    step(
      "surface.moisture_flux",
      "outcome.column.fluxes.moisture",
      "kg m-2 s-1",
      "Moisture flux to the surface",
    ),
    step(
      "surface.advective_heat_flux",
      "outcome.column.fluxes.advective",
      "W m-2",
      "Heat brought by precipitation",
    ),
    step(
      "surface.lat_heat",
      "outcome.column.exchange.latentHeat",
      "J kg-1",
      "Latent heat of the moisture flux",
    ),
    step(
      "surface.sat_spec_hum",
      "outcome.column.fluxes.saturationHumidity",
      "kg kg-1",
      "Saturation humidity of the surface",
    ),
    step(
      "surface.moisture_availability",
      "outcome.column.exchange.moistureAvailability",
      "1",
      "Moisture availability",
    ),
    step(
      "surface.roughness_length",
      "outcome.column.exchange.roughness",
      "m",
      "Surface roughness length",
      cf("surface_roughness_length"),
    ),
    step(
      "surface.turbulent_exchange_coeff",
      "outcome.column.exchange.transferCoefficient",
      "1",
      "Turbulent transfer coefficient",
    ),
    step(
      "surface.conductance",
      "outcome.column.exchange.conductance",
      "m s-1",
      "Conductance of the soil to vapor",
      { hasValue: isMultilayer },
    ),
  ]),
  ...all(MULTILAYER, [
    step("surface.layer_temp", "outcome.column.layer.temp", "K", "Surface layer temperature"),
    step("surface.thickness", "outcome.column.layer.thickness", "m", "Surface layer thickness"),
    step(
      "surface.therm_cond",
      "outcome.column.layer.conductivity",
      "W m-1 K-1",
      "Surface layer conductivity",
    ),
  ]),
  step(
    "surface.layer_type",
    "outcome.column.surfaceType",
    "1",
    "Top cryolayer: -1 none, 0 new snow, 1 old snow, 2 firn, 3 ice",
    { ...CRYOLAYERS, integer: true },
  ),
];

const snow = all(SNOW, [
  step(
    "snow.swe",
    "outcome.snow.waterEquivalent",
    "kg m-2",
    "Snow water equivalent",
    cf("surface_snow_amount"),
  ),
  step("snow.depth", "outcome.snow.depth", "m", "Snow depth", cf("surface_snow_thickness")),
  step(
    "snow.area_fraction",
    "outcome.snow.cover",
    "1",
    "Snow cover fraction",
    cf("surface_snow_area_fraction"),
  ),
  step("snow.num_layers", "outcome.snow.layerCount", "1", "Number of snow layers", {
    integer: true,
  }),
  step(
    "snow.melt",
    "outcome.column.water.melt",
    "kg m-2",
    "Snow melt",
    cf("surface_snow_melt_amount"),
  ),
  step(
    "snow.sublimation",
    "outcome.column.water.sublimation",
    "kg m-2",
    "Snow sublimation",
    cf("surface_snow_sublimation_amount"),
  ),
  step(
    "snow.refreezing",
    "outcome.column.water.refreezing",
    "kg m-2",
    "Water refrozen in the snow",
  ),
  step(
    "snow.runoff",
    "outcome.column.water.runoff",
    "kg m-2",
    "Meltwater and rain that reach the ground",
  ),
  state("snow.albedo", "cell.column.snow.albedo", "1", "Snow albedo"),
  ...all(snowLayers, [
    state("snow.thickness", "cell.column.snow.thickness", "m", "Snow layer thickness"),
    state("snow.ice_content", "cell.column.snow.ice", "kg m-2", "Ice in a snow layer"),
    state(
      "snow.liquid_water_content",
      "cell.column.snow.liquid",
      "kg m-2",
      "Water in a snow layer",
      cf("liquid_water_content_of_snow_layer"),
    ),
    state("snow.density", "cell.column.snow.density", "kg m-3", "Snow density", cf("snow_density")),
    state("snow.temp", "cell.column.snow.temp", "K", "Snow temperature", {
      hasValue: isMultilayer,
    }),
    step(
      "snow.heat_cap",
      "outcome.snow.heatCapacity",
      "J K-1 m-2",
      "Heat capacity of a snow layer",
    ),
    fixed(
      "snow.therm_cond",
      "cell.column.snow.conductivity",
      "W m-1 K-1",
      "Thermal conductivity of snow",
      MULTILAYER,
    ),
    ...all(CRYOLAYERS, [
      state(
        "snow.cold_content",
        "cell.column.snow.coldContent",
        "kg m-2",
        "Cold content, as water to freeze",
      ),
      state("snow.layer_albedo", "cell.column.snow.layerAlbedo", "1", "Albedo of a cryolayer"),
      state("private.ice_fraction", "cell.column.snow.iceFraction"),
    ]),
  ]),
]);

const soil = all(SNOW, [
  fixed(
    "soil.vol_heat_cap_dry",
    "cell.column.soil.dryHeatCapacity",
    "J K-1 m-3",
    "Heat capacity of dry soil",
  ),
  fixed("soil.sat_water_pressure", "cell.column.soil.suction", "m", "Suction of saturated soil"),
  fixed(
    "soil.vol_moisture_content_sat",
    "cell.column.soil.porosity",
    "m3 m-3",
    "Soil moisture at saturation",
  ),
  fixed(
    "soil.vol_moisture_content_crit",
    "cell.column.soil.criticalMoisture",
    "m3 m-3",
    "Soil moisture at the critical point",
  ),
  fixed("soil.clapp_hornberger", "cell.column.soil.poreExponent", "1", "Clapp-Hornberger exponent"),
  fixed(
    "soil.therm_cond_minerals",
    "cell.column.soil.mineralConductivity",
    "W m-1 K-1",
    "Thermal conductivity of the soil's minerals",
  ),
  fixed(
    "soil.therm_cond_dry",
    "cell.column.soil.dryConductivity",
    "W m-1 K-1",
    "Thermal conductivity of dry soil",
  ),
  fixed("soil.thickness", "cell.column.soil.thickness", "m", "Soil layer thickness", soilLayers),
  fixed(
    "soil.vol_moisture_content",
    "cell.column.soil.moisture",
    "m3 m-3",
    "Soil moisture",
    soilLayers,
  ),
  state("soil.temp", "cell.column.soil.temp", "K", "Soil temperature", {
    ...soilLayers,
    // Cryolayers have no soil, but openAMUNDSEN writes its initial temperature throughout.
    hasValue: (p) => isMultilayer(p) || p.compat.warmIndexSurface,
  }),
  step("soil.heat_flux", "outcome.column.soilHeat", "W m-2", "Soil heat flux", {
    ...cf("downward_heat_flux_in_soil"),
    hasValue: isMultilayer,
  }),
  ...all({ ...soilLayers, hasValue: isMultilayer }, [
    step(
      "soil.frac_frozen_moisture_content",
      "outcome.column.soil.frozen",
      "1",
      "Frozen share of the soil's pores",
    ),
    step(
      "soil.frac_unfrozen_moisture_content",
      "outcome.column.soil.unfrozen",
      "1",
      "Water-filled share of the soil's pores",
    ),
    step(
      "soil.heat_cap",
      "outcome.column.soil.heatCapacity",
      "J K-1 m-2",
      "Heat capacity of a soil layer",
    ),
    step(
      "soil.therm_cond",
      "outcome.column.soil.conductivity",
      "W m-1 K-1",
      "Thermal conductivity of soil",
    ),
    state("private.soil_enthalpy", "cell.column.soil.enthalpy", undefined, undefined, {
      hasValue: (p) => isMultilayer(p) && !p.compat.unbalancedSoilHeat,
    }),
  ]),
]);

const land = all(LAND, [
  fixed("land_cover.land_cover", "cell.land.coverClass", undefined, "Land cover class", {
    integer: true,
  }),
  fixed("private.season_index", "cell.land.seasonIndex"),
  step("land_cover.lai", "outcome.season.leafArea", "m2 m-2", "Leaf area index"),
  step(
    "land_cover.lai_eff",
    "outcome.season.effectiveLeafArea",
    "m2 m-2",
    "Effective leaf area index",
  ),
  step("land_cover.plant_height", "outcome.season.plantHeight", "m", "Plant height"),
  step("meteo.top_canopy_temp", "outcome.open.temp", "K", "Air temperature above the canopy"),
  step(
    "meteo.top_canopy_rel_hum",
    "outcome.open.relativeHumidity",
    "%",
    "Relative humidity above the canopy",
  ),
  step(
    "meteo.top_canopy_wind_speed",
    "outcome.open.windSpeed",
    "m s-1",
    "Wind speed above the canopy",
  ),
  step(
    "meteo.top_canopy_sw_in",
    "outcome.open.shortwave",
    "W m-2",
    "Incoming shortwave above the canopy",
  ),
  step(
    "meteo.top_canopy_lw_in",
    "outcome.open.longwave",
    "W m-2",
    "Incoming longwave above the canopy",
  ),
  step(
    "meteo.top_canopy_precip",
    "outcome.open.precip",
    "kg m-2",
    "Precipitation above the canopy",
  ),
  ...all(CANOPY, [
    fixed("private.is_forest", "cell.canopy.isForest"),
    state(
      "meteo.last_24h_temps",
      "cell.canopy.recentTemps",
      "K",
      "Air temperatures of the last day, newest first",
      { layers: (p) => p.stepsPerDay },
    ),
    state("snow.canopy_intercepted_load", "cell.canopy.load", "kg m-2", "Snow held by the canopy"),
    step(
      "snow.canopy_intercepted_snowfall",
      "outcome.canopy.intercepted",
      "kg m-2",
      "Snowfall caught by the canopy",
    ),
    step(
      "snow.canopy_sublimation",
      "outcome.canopy.sublimation",
      "kg m-2",
      "Sublimation from the canopy",
    ),
    step("snow.canopy_melt", "outcome.canopy.unloaded", "kg m-2", "Snow unloaded from the canopy"),
  ]),
]);

const evapotranspiration = all(ET, [
  step("evapotranspiration.evapotranspiration", "outcome.et.total", "kg m-2", "Evapotranspiration"),
  step("evapotranspiration.evaporation", "outcome.et.evaporation", "kg m-2", "Evaporation"),
  step("evapotranspiration.transpiration", "outcome.et.transpiration", "kg m-2", "Transpiration"),
  step(
    "evapotranspiration.et_ref",
    "outcome.et.reference",
    "kg m-2",
    "Reference evapotranspiration",
  ),
  step(
    "evapotranspiration.ref_net_radiation",
    "outcome.et.netRadiation",
    "W m-2",
    "Net radiation of the reference surface",
  ),
  step(
    "evapotranspiration.soil_heat_flux",
    "outcome.et.soilHeat",
    "W m-2",
    "Soil heat flux of the reference surface",
  ),
  step("evapotranspiration.crop_coeff", "outcome.et.cropCoefficient", "1", "Crop coefficient"),
  step(
    "evapotranspiration.basal_crop_coeff",
    "outcome.et.basalCoefficient",
    "1",
    "Basal crop coefficient",
  ),
  step(
    "evapotranspiration.evaporation_coeff",
    "outcome.et.evaporationCoefficient",
    "1",
    "Soil evaporation coefficient",
  ),
  step(
    "evapotranspiration.water_stress_coeff",
    "outcome.et.stressCoefficient",
    "1",
    "Water stress coefficient",
  ),
  step(
    "evapotranspiration.deep_percolation",
    "outcome.et.percolation",
    "kg m-2",
    "Deep percolation",
  ),
  state(
    "evapotranspiration.cum_soil_surface_depletion",
    "cell.soilWater.surfaceDepletion",
    "kg m-2",
    "Depletion of the topsoil",
  ),
  state(
    "evapotranspiration.cum_root_zone_depletion",
    "cell.soilWater.rootDepletion",
    "kg m-2",
    "Depletion of the root zone",
  ),
  state(
    "evapotranspiration.deep_percolation_evaporation_layer",
    "cell.soilWater.surfacePercolation",
    "kg m-2",
    "Percolation from the topsoil",
  ),
  state(
    "evapotranspiration.sealed_interception",
    "cell.soilWater.sealedStore",
    "kg m-2",
    "Water on sealed ground",
  ),
  fixed(
    "evapotranspiration.soil_texture",
    "cell.land.soilTexture",
    undefined,
    "Soil texture class",
    { integer: true },
  ),
  fixed(
    "evapotranspiration.ref_albedo",
    "cell.land.referenceAlbedo",
    "1",
    "Albedo of the reference surface",
  ),
  fixed(
    "evapotranspiration.ref_emissivity",
    "cell.land.referenceEmissivity",
    "1",
    "Emissivity of the reference surface",
  ),
  fixed(
    "evapotranspiration.clim_corr",
    "cell.land.climateCorrection",
    "1",
    "Climate term of the crop coefficient",
  ),
  fixed(
    "evapotranspiration.total_evaporable_water",
    "cell.land.totalEvaporable",
    "kg m-2",
    "Total evaporable water",
  ),
  fixed(
    "evapotranspiration.readily_evaporable_water",
    "cell.land.readilyEvaporable",
    "kg m-2",
    "Readily evaporable water",
  ),
  fixed(
    "evapotranspiration.total_available_water",
    "cell.land.totalAvailable",
    "kg m-2",
    "Total available water",
  ),
  fixed(
    "evapotranspiration.readily_available_water",
    "cell.land.readilyAvailable",
    "kg m-2",
    "Readily available water",
  ),
  fixed("private.land_kind", "cell.land.kind"),
  fixed("private.is_dual", "cell.land.isDual"),
  fixed("private.sparse_cover", "cell.land.sparseCover"),
  fixed("private.sealed_capacity", "cell.land.sealedCapacity"),
  fixed("private.sealed_resistance", "cell.land.sealedResistance"),
]);

const dailyEt = all(DAILY_ET, [
  step(
    "evapotranspiration.et_ref_daily",
    "outcome.dailyEt",
    "kg m-2",
    "Daily FAO-56 reference evapotranspiration, on a day's last step",
    { isSummed: true, hasValue: (p) => p.hasHumidity },
  ),
  state("private.day_steps", "cell.day.steps"),
  state("private.day_min_temp", "cell.day.minTemp"),
  state("private.day_max_temp", "cell.day.maxTemp"),
  state("private.day_vapor", "cell.day.vapor"),
  state("private.day_wind_speed", "cell.day.windSpeed"),
  state("private.day_shortwave", "cell.day.shortwave"),
  state("private.day_clear_sky", "cell.day.clearSky"),
  state("private.day_cloud_factor", "cell.day.cloudFactor"),
]);

const glaciers = all(
  need("glaciers", (p) => p.hasGlaciers),
  [
    fixed("glaciers.glacier", "cell.glacier.id", undefined, "Glacier number", { integer: true }),
    state(
      "private.year_start_mass",
      "cell.glacier.yearStartMass",
      undefined,
      undefined,
      snowLayers,
    ),
  ],
);

export const DECLARATIONS: readonly Declaration[] = [
  terrain,
  weather,
  surface,
  snow,
  soil,
  land,
  evapotranspiration,
  dailyEt,
  glaciers,
].flat();
