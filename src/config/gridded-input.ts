import { section } from "./parameter.js";

export const griddedInput = section("Gridded CF NetCDF as forcing, with `format: gridded`.", {});
