import { expect, it } from "vitest";
import { openNetcdf } from "../../src/formats/netcdf/reader.js";
import { python } from "./python.js";

const WRITE_AND_READ = `
import base64, pathlib, tempfile, netCDF4, numpy as np
result = []
for form in ("NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF4_CLASSIC", "NETCDF4"):
  for types in (["i2"], ["i1", "i2", "i4", "f4", "f8"]):
    with tempfile.TemporaryDirectory() as folder:
        path = pathlib.Path(folder) / "a.nc"
        with netCDF4.Dataset(path, "w", format=form) as file:
            file.createDimension("time", None)
            file.createDimension("x", 3)
            file.createVariable("name", "S1", ("x",))[:] = np.array(list("abc"), "S1")
            for kind in types:
                fill = -99 if kind in ("i1", "f8") else None
                variable = file.createVariable(kind, kind, ("time", "x"), fill_value=fill, zlib=True)
                variable.scale_factor, variable.add_offset = 0.25, 3.0
                variable[:] = np.ma.masked_equal(np.arange(-7.0, 8).reshape(5, 3), 2)
        with netCDF4.Dataset(path) as file:
            values = {kind: file[kind][1:4, 0:2].filled(np.nan).ravel() for kind in types}
        result.append({"bytes": base64.b64encode(path.read_bytes()).decode(), "values": values})
`;

python.describe("the NetCDF reader beside netCDF4", () => {
  it("reads records of every type and format alike", async () => {
    for (const { bytes, values } of python.evaluate(WRITE_AND_READ)) {
      const { variables, close } = await openNetcdf(Buffer.from(bytes, "base64"), "a.nc");
      for (const [name, wanted] of Object.entries(values)) {
        expect(variables.get(name)).toMatchObject({ dimensions: ["time", "x"], shape: [5, 3] });
        expect([...variables.get(name).read([1, 0], [3, 2])]).toEqual(wanted);
      }
      expect(variables.get("name").texts()).toEqual(["abc"]);
      close();
    }
  });
});
