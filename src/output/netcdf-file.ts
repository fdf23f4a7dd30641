import type { Dataset, Deflate } from "../formats/dataset.js";
import { NetcdfWriter } from "../formats/netcdf/writer.js";
import type { OutputFolder } from "./folder.js";

/** Begins a NetCDF file, or goes on with it where a checkpoint left it. */
export function openNetcdf(
  folder: OutputFolder,
  name: string,
  dataset: Dataset,
  deflate: Deflate,
): NetcdfWriter {
  const writer = new NetcdfWriter(dataset, folder.open(name), deflate);
  const earlier = folder.remember?.(name, () => writer.progress());
  if (earlier) writer.resume(earlier);
  return writer;
}
