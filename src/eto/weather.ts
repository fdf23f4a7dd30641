/** What was measured on one day, or a month's mean day. Leave out, or give NaN for, the rest. */
export interface DailyWeather {
  /** °C. */
  tempMin?: number;
  tempMax?: number;
  /** °C. It counts only where an extreme is missing, and radiation and humidity are not. */
  tempMean?: number;
  /** The dew point, °C. */
  tempDew?: number;
  /** The bulbs of a psychrometer, °C. */
  tempDry?: number;
  tempWet?: number;
  /** kPa. */
  vaporPressure?: number;
  /** %. */
  humidityMin?: number;
  humidityMax?: number;
  humidityMean?: number;
  /** At the station's wind height, m s-1. */
  windSpeed?: number;
  /** Incoming shortwave, MJ m-2 d-1. */
  shortwave?: number;
  /** MJ m-2 d-1, in place of FAO-56 eq. 21. */
  extraterrestrial?: number;
  sunshineHours?: number;
}

/** The means of one hour, with its shortwave in MJ m-2 h-1. */
export type HourlyWeather = Omit<
  DailyWeather,
  "tempMin" | "tempMax" | "humidityMin" | "humidityMax" | "extraterrestrial"
>;

/** One array for each quantity, with NaN where it is missing. */
export type WeatherColumns<Weather = DailyWeather> = { [Name in keyof Weather]: ArrayLike<number> };

export type WeatherRow = Required<DailyWeather>;

/** The bits of a series' `estimated`. */
export const ESTIMATED = { temperature: 1, humidity: 2, wind: 4, shortwave: 8 } as const;

export type EstimatedInput = keyof typeof ESTIMATED;

export function estimatedNames(bits: number): EstimatedInput[] {
  return (Object.keys(ESTIMATED) as EstimatedInput[]).filter((name) => bits & ESTIMATED[name]);
}

export const isKnown = (value: number): boolean => !Number.isNaN(value);

/** Gives rows of columns. It refills one object, so that a long series makes no garbage. */
export function rowReader(columns: WeatherColumns): (index: number) => WeatherRow {
  const { tempMin, tempMax, tempMean, tempDew, tempDry, tempWet, vaporPressure } = columns;
  const { humidityMin, humidityMax, humidityMean, windSpeed } = columns;
  const { shortwave, extraterrestrial, sunshineHours } = columns;
  const row: WeatherRow = {
    tempMin: NaN,
    tempMax: NaN,
    tempMean: NaN,
    tempDew: NaN,
    tempDry: NaN,
    tempWet: NaN,
    vaporPressure: NaN,
    humidityMin: NaN,
    humidityMax: NaN,
    humidityMean: NaN,
    windSpeed: NaN,
    shortwave: NaN,
    extraterrestrial: NaN,
    sunshineHours: NaN,
  };
  return (index) => {
    if (tempMin) row.tempMin = tempMin[index] ?? NaN;
    if (tempMax) row.tempMax = tempMax[index] ?? NaN;
    if (tempMean) row.tempMean = tempMean[index] ?? NaN;
    if (tempDew) row.tempDew = tempDew[index] ?? NaN;
    if (tempDry) row.tempDry = tempDry[index] ?? NaN;
    if (tempWet) row.tempWet = tempWet[index] ?? NaN;
    if (vaporPressure) row.vaporPressure = vaporPressure[index] ?? NaN;
    if (humidityMin) row.humidityMin = humidityMin[index] ?? NaN;
    if (humidityMax) row.humidityMax = humidityMax[index] ?? NaN;
    if (humidityMean) row.humidityMean = humidityMean[index] ?? NaN;
    if (windSpeed) row.windSpeed = windSpeed[index] ?? NaN;
    if (shortwave) row.shortwave = shortwave[index] ?? NaN;
    if (extraterrestrial) row.extraterrestrial = extraterrestrial[index] ?? NaN;
    if (sunshineHours) row.sunshineHours = sunshineHours[index] ?? NaN;
    return row;
  };
}

/** One row as columns of length 1. */
export function asColumns(weather: DailyWeather): WeatherColumns {
  const entries = Object.entries(weather).map(([name, value]) => [name, [value ?? NaN]]);
  return Object.fromEntries(entries) as WeatherColumns;
}
