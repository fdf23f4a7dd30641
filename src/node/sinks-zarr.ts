import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import type { Config } from "../config/index.js";
import { FirnError } from "../errors.js";
import { ZarrWriter } from "../formats/zarr.js";
import type { OutputContext } from "../output/context.js";
import { chunkedGrids, GRIDS_STORE } from "../output/grid-files.js";
import type { Sink } from "../output/types.js";
import { type GridWriter, Writers } from "../output/writers.js";
import type { GridWindow } from "../terrain/grid.js";
import { deflateRuns, onDisk, replaceAll } from "./sinks-folder.js";
import { protectInput } from "./sinks.js";

// A Zarr store that independent processes fill, a tile each, without locks. `workFolder` must
// be on the file system of the results.

export type TiledContext = OutputContext & { chunkSide: number };

export interface ZarrTile extends Pick<Sink, "writeGrid"> {
  /** `values` runs over layers, then the tile's rows and columns. */
  write(output: number, event: number, values: Float32Array): Promise<void>;
  /** Records that the tile is complete. A tile without cells needs only this. */
  finish(): Promise<void>;
}

const recordOf = (workFolder: string): string => join(workFolder, "zarr-tiles");

function layoutOf(config: Config, { grid, clock, plan, chunkSide }: TiledContext): string {
  const outputs = plan.grids.map(({ name, variable, aggregation, events }) => [
    name,
    variable.name,
    aggregation,
    events.length,
  ]);
  return JSON.stringify([grid, clock, chunkSide, config.output_data.grids, outputs]);
}

/** Whole or not at all, so that a killed process leaves no short chunk. */
function putWhole(path: string, bytes: Uint8Array | string, workFolder: string): void {
  onDisk(path, () => {
    const temporary = join(recordOf(workFolder), `${randomUUID()}.part`);
    fs.writeFileSync(temporary, bytes);
    fs.mkdirSync(dirname(path), { recursive: true });
    fs.renameSync(temporary, path);
  });
}

function openStore(workFolder: string, config: Config, context: TiledContext): Promise<GridWriter> {
  const layoutFile = join(recordOf(workFolder), "layout.json");
  if (
    !fs.existsSync(layoutFile) ||
    fs.readFileSync(layoutFile, "utf8") !== layoutOf(config, context)
  ) {
    throw new FirnError("holds no Zarr store for these outputs and tiles.", { file: workFolder });
  }
  const put = (key: string, bytes: Uint8Array): void =>
    putWhole(join(workFolder, GRIDS_STORE, key), bytes, workFolder);
  return chunkedGrids(config, context, (dataset) => new ZarrWriter(dataset, put, deflateRuns));
}

/** Begins an empty store, in place of any unfinished one. */
export function createZarrStore(workFolder: string, config: Config, context: TiledContext): void {
  protectInput(config);
  onDisk(workFolder, () => {
    for (const folder of [recordOf(workFolder), join(workFolder, GRIDS_STORE)]) {
      fs.rmSync(folder, { recursive: true, force: true });
      fs.mkdirSync(folder, { recursive: true });
    }
  });
  putWhole(join(recordOf(workFolder), "layout.json"), layoutOf(config, context), workFolder);
}

/** Opens one tile, whose edges must be those of chunks or of the grid. It may be written again. */
export async function openZarrTile(
  workFolder: string,
  config: Config,
  context: TiledContext,
  tile: GridWindow,
): Promise<ZarrTile> {
  const { grid, chunkSide } = context;
  const [bottom, right] = [tile.row + tile.rows, tile.column + tile.columns];
  const edges = [
    tile.row,
    tile.column,
    bottom < grid.rows ? bottom : 0,
    right < grid.columns ? right : 0,
  ];
  if (edges.some((edge) => edge % chunkSide !== 0)) {
    throw new RangeError(`A tile's edges must be multiples of the chunk side, ${chunkSide}.`);
  }
  const store = await openStore(workFolder, config, context);
  const writers = new Writers({ ...context, cells: undefined }, undefined, store);
  const checked = new WeakSet<object>();
  let hasBegun = false;
  return {
    write(output, event, values) {
      hasBegun = true;
      return writers.writeWindow(output, event, tile, values);
    },
    async writeGrid(output, event, cells, values) {
      const isOutside = (row: number, i: number): boolean =>
        row < tile.row ||
        row >= bottom ||
        cells.columns[i] < tile.column ||
        cells.columns[i] >= right;
      if (!checked.has(cells) && cells.rows.some(isOutside))
        throw new RangeError("A cell lies outside its tile.");
      checked.add(cells);
      hasBegun = true;
      await writers.writeGrid(output, event, cells, values);
    },
    async finish() {
      if (hasBegun) writers.checkComplete();
      const name = `${[tile.row, tile.column, bottom, right].join("_")}.done`;
      putWhole(join(recordOf(workFolder), name), "", workFolder);
    },
  };
}

/** The first cell of a chunk that no finished tile covers. */
function findHole(workFolder: string, { grid, chunkSide }: TiledContext): number[] | undefined {
  const covered = new Set<string>();
  for (const name of fs
    .readdirSync(recordOf(workFolder))
    .filter((each) => each.endsWith(".done"))) {
    const [top, left, bottom, right] = name.split("_").map((part) => parseInt(part));
    for (let row = top; row < bottom; row += chunkSide) {
      for (let column = left; column < right; column += chunkSide) covered.add(`${[row, column]}`);
    }
  }
  for (let row = 0; row < grid.rows; row += chunkSide) {
    for (let column = 0; column < grid.columns; column += chunkSide) {
      if (!covered.has(`${[row, column]}`)) return [row, column];
    }
  }
  return undefined;
}

/** Once every tile is finished, adds the metadata and moves the store to the results folder. */
export async function finishZarrStore(
  workFolder: string,
  config: Config,
  context: TiledContext,
): Promise<string> {
  const store = await openStore(workFolder, config, context);
  const hole = findHole(workFolder, context);
  if (hole) {
    const message = `the tile at row ${hole[0]}, column ${hole[1]} is not finished.`;
    throw new FirnError(message, { file: workFolder });
  }
  await store.finish();
  const results = config.results_dir;
  onDisk(results, () => {
    fs.mkdirSync(results, { recursive: true });
    const earlier = replaceAll([GRIDS_STORE], workFolder, results);
    for (const folder of [earlier, recordOf(workFolder)]) fs.rmSync(folder, { recursive: true });
  });
  return join(results, GRIDS_STORE);
}
