// Small made-up files in each provider's layout.
export const encode = (text) => new TextEncoder().encode(text);
export const stamps = (record) =>
  Array.from(record.times, (time: number) => new Date(time).toISOString().slice(0, 16));
/** Without the noise of a change of unit. */
export const rounded = (values) => Array.from(values, (value: number) => Number(value.toFixed(6)));

export const SMET = `SMET 1.1 ASCII
[HEADER]
station_id = PEAK # a comment
station_name = High Peak
latitude = 46.5
longitude = 9.8
altitude = 2500
nodata = -999
tz = +01
fields = timestamp TA RH HS PSUM
units_offset = 0 273.15 0 0 0
units_multiplier = 1 0.1 0.01 1 1

[DATA]
2020-01-31T23:00:00\t-15 80 1.2 0
2020-02-01T00:00 -999 85 1.2 0.4 ; iced
2020-02-01T01:00 5 90 1.3 1.5
`;

export const KNMI = `# SOURCE: KNMI, made up
# STN      LON(east)   LAT(north)     ALT(m)  NAME
# 999:         5.100       52.200       1.90  SOME PLACE
# RH = precipitation, in 0.1 mm; -1 is a trace
# STN,YYYYMMDD,   HH,   DD,   FH,    T,   SQ,    Q,   RH,    N,    U
#
  999,20200131,   23,  990,   30,  -12,   -1,    0,   -1,    9,   96
  999,20200131,   24,  360,   45,     ,    5,   36,   14,    4,   90
  999,20200201,    1,    0,    0,    5,    0,    0,    0,     ,   91
`;

export const DWD = `STATIONS_ID;MESS_DATUM;QN_9;TT_TU;RF_TU;eor
       9999;1995083122;    3;  12.5;  69.0;eor
       9999;1995083123;    3;  -999;  70.0;eor
       9999;1995090100;    3;  11.0;  71.0;eor
`;

export const DWD_ARCHIVE = {
  "produkt_tu_stunde_09999.txt": encode(DWD),
  "Metadaten_Geographie_09999.txt": encode(
    "Stations_id;Stationshoehe;Geogr.Breite;Geogr.Laenge;von_datum;bis_datum;Stationsname\n" +
      "9999; 10.0; 50.0; 9.0;19500101;19891231;Alt\n9999; 12.5; 50.1; 9.2;19900101;  ;Neu\n",
  ),
  "Metadaten_Parameter_tu_stunde_09999.txt": encode(
    ["TT_TU", "RF_TU"]
      .map(
        (code) =>
          `9999;19500101;19950831;Neu;${code};;;;Stundenwerte in MEZ;;;eor;\n` +
          `9999;19950901;20200101;Neu;${code};;;;Stundenwerte in UTC;;;eor;\n`,
      )
      .join(""),
  ),
};

export const MELODIST = `,temp,precip,hum,glob,wind,ssd
2020-01-31 11:00:00,-1.5,0.0,95.0,120.0,0.1,30
2020-01-31 12:00:00,0.5,0.2,94.0,150.0,0.3,60
`;
