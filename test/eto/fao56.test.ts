// The worked examples of FAO-56, to the digits that it prints.
import { describe, expect, it } from "vitest";
import {
  dailyEto,
  fao56,
  hargreavesEto,
  hourlyEto,
  monthlyEtoSeries,
} from "../../src/eto/index.js";

const radians = (degrees, minutes = 0) => ((degrees + minutes / 60) * Math.PI) / 180;

/** Each value is text, and holds to one unit of its last digit: the paper rounds as it goes. */
function expectPrinted(actual, printed) {
  for (const [name, text] of Object.entries(printed)) {
    const unit = 10 ** -(String(text).split(".")[1]?.length ?? 0);
    expect(Math.abs(actual[name] - Number(text)), `${name}: ${actual[name]}`).toBeLessThan(unit);
  }
}

describe("the air", () => {
  it("example 2: pressure and psychrometric constant at 1800 m", () => {
    const pressure = fao56.atmosphericPressure(1800);
    expect(pressure).toBeCloseTo(81.8, 1);
    expect(fao56.psychrometricConstant(pressure)).toBeCloseTo(0.054, 3);
  });

  const day = (weather) => dailyEto({ latitude: 0, altitude: 1200 }, 1, weather);

  it("example 3: saturation vapour pressure", () => {
    expectPrinted(day({ tempMin: 15, tempMax: 24.5 }), { saturationVaporPressure: "2.39" });
  });

  it("example 4: vapour pressure from a psychrometer", () => {
    const weather = { tempMin: 15, tempMax: 30, tempDry: 25.6, tempWet: 19.5 };
    expectPrinted(day(weather), { pressure: "87.9", vaporPressure: "1.91" });
  });

  it("examples 5 and 6: vapour pressure and its deficit from relative humidity", () => {
    const temps = { tempMin: 18, tempMax: 25 };
    expectPrinted(day({ ...temps, humidityMin: 54, humidityMax: 82 }), {
      vaporPressure: "1.70",
      vaporPressureDeficit: "0.91",
    });
    expectPrinted(day({ ...temps, humidityMean: 68 }), { vaporPressure: "1.78" });
    expect(day({ ...temps, humidityMax: 82 }).vaporPressure).toBeCloseTo(2.064 * 0.82, 3);
  });

  it("turns vapour pressure back into its dew point and relative humidity", () => {
    for (const temp of [-30, 0, 25]) {
      const saturation = fao56.saturationVaporPressure(temp);
      expect(fao56.dewPoint(saturation)).toBeCloseTo(temp, 10);
      expect(fao56.relativeHumidity(saturation / 2, temp)).toBeCloseTo(50, 10);
    }
  });

  it("box 4 and example 14: resistance of grass, and wind from 10 m", () => {
    expect(fao56.aerodynamicResistance(0.12, 1)).toBeCloseTo(208, 0);
    expect(fao56.windSpeedAt2m(1, 10)).toBeCloseTo(0.748, 3);
  });
});

describe("radiation", () => {
  it("examples 8 and 9: 3 September at 20° S", () => {
    const details = dailyEto({ latitude: -20, altitude: 0 }, "2001-09-03", {
      tempMin: 9,
      tempMax: 20,
    });
    expect(details.dayOfYear).toBe(246);
    expectPrinted(details, {
      inverseSunDistance: "0.985",
      declination: "0.120",
      sunsetHourAngle: "1.527",
      extraterrestrial: "32.2",
      daylightHours: "11.7",
    });
  });

  it("examples 10 to 12: Rio de Janeiro in May", () => {
    const weather = { tempMin: 19.1, tempMax: 25.1, vaporPressure: 2.1, sunshineHours: 220 / 31 };
    expectPrinted(dailyEto({ latitude: -22.9, altitude: 0 }, 135, weather), {
      extraterrestrial: "25.1",
      shortwave: "14.5",
      clearSky: "18.8",
      netShortwave: "11.1",
      netLongwave: "3.5",
      netRadiation: "7.6",
    });
  });

  it("example 13: soil heat flux in April", () => {
    expect(fao56.monthlySoilHeatFlux(14.1, 16.1, 18.8)).toBeCloseTo(0.33, 2);
  });

  it("example 16: Bangkok's radiation from its temperatures", () => {
    const station = {
      latitude: 13 + 44 / 60,
      altitude: 2,
      climate: { location: "coastal" } as const,
    };
    const details = dailyEto(station, 105, { tempMin: 25.6, tempMax: 34.8, vaporPressure: 2.85 });
    expectPrinted(details, { shortwave: "21.9", netRadiation: "13.9" });
    expect(fao56.extraterrestrialRadiation(radians(13, 44), 105)).toBeCloseTo(38.06, 1);
  });
});

describe("ETo", () => {
  it("example 17: April in Bangkok, after a cooler March", () => {
    const { eto } = monthlyEtoSeries(
      { latitude: 13 + 44 / 60, altitude: 2 },
      [Date.UTC(2001, 2), Date.UTC(2001, 3)],
      {
        tempMean: [29.2, NaN],
        tempMin: [NaN, 25.6],
        tempMax: [NaN, 34.8],
        vaporPressure: [NaN, 2.85],
        windSpeed: [NaN, 2],
        sunshineHours: [NaN, 8.5],
      },
    );
    expect(eto[0]).toBeNaN();
    expect(eto[1]).toBeCloseTo(5.72, 2);
  });

  it("example 18: 6 July in Brussels", () => {
    const details = dailyEto({ latitude: 50.8, altitude: 100, windHeight: 10 }, "2001-07-06", {
      tempMin: 12.3,
      tempMax: 21.5,
      humidityMin: 63,
      humidityMax: 84,
      windSpeed: 10 / 3.6,
      sunshineHours: 9.25,
    });
    expectPrinted(details, {
      windSpeed2m: "2.078",
      saturationSlope: "0.122",
      psychrometricConstant: "0.0666",
      vaporPressure: "1.409",
      extraterrestrial: "41.09",
      shortwave: "22.07",
      clearSky: "30.90",
      netLongwave: "3.71",
      netRadiation: "13.28",
      eto: "3.88",
    });
    expect(details.estimated).toEqual(["shortwave"]);
  });

  it("example 19: two hours of 1 October in N'Diaye", () => {
    const station = {
      latitude: 16 + 13 / 60,
      longitude: -16.25,
      timezone: -1,
      altitude: 8,
      climate: { darkRelativeShortwave: 0.8 },
    };
    const night = { tempMean: 28, humidityMean: 90, windSpeed: 1.9, shortwave: 0 };
    expectPrinted(hourlyEto(station, Date.UTC(2001, 9, 1, 3), night), {
      netRadiation: "-0.100",
      soilHeatFlux: "-0.050",
      eto: "0.00",
    });
    const day = { tempMean: 38, humidityMean: 52, windSpeed: 3.3, shortwave: 2.45 };
    expectPrinted(hourlyEto(station, Date.UTC(2001, 9, 1, 15), day), {
      extraterrestrial: "3.543",
      clearSky: "2.658",
      netRadiation: "1.749",
      soilHeatFlux: "0.175",
      eto: "0.63",
    });
  });

  it("examples 15 and 20: July in Lyon from the temperatures alone", () => {
    const station = {
      latitude: 45 + 43 / 60,
      altitude: 200,
      climate: { moisture: "humid" } as const,
    };
    const weather = { tempMin: 14.8, tempMax: 26.6 };
    const details = dailyEto(station, 196, weather);
    expectPrinted(details, { shortwave: "22.3", vaporPressure: "1.68", eto: "4.56" });
    expect(details.estimated).toEqual(["humidity", "wind", "shortwave"]);
    expect(hargreavesEto(station, 196, weather)).toBeCloseTo(5.0, 1);
  });
});
