import { join } from "node:path";
import type { Config } from "../../config/index.js";
import type { Dataset } from "../../formats/dataset.js";
import { ZarrWriter } from "../../formats/zarr.js";
import type { OutputContext } from "../../output/context.js";
import { chunkedGrids } from "../../output/grid-files.js";
import type { Sink } from "../../output/types.js";
import { Writers } from "../../output/writers.js";
import { replaceFile, syncFiles } from "../durable.js";
import { deflateRuns } from "./folder.js";

export interface ZarrTile extends Pick<Sink, "writeGrid"> {
  /** Returns once the chunks so far are on the disk. */
  sync(): void;
}

/**
 * Writes one tile's chunks of a store that other processes fill too. The tiles' edges must be
 * multiples of `chunkSide`. Chunks grow `beside` a path outside the store, and appear whole.
 */
export async function openZarrTile(
  store: string,
  beside: string,
  config: Config,
  context: OutputContext & { chunkSide: number },
): Promise<ZarrTile> {
  const written: string[] = [];
  const put = (key: string, bytes: Uint8Array): void => {
    replaceFile(join(store, key), [bytes], { sync: false, beside });
    written.push(join(store, key));
  };
  const open = (dataset: Dataset): ZarrWriter => new ZarrWriter(dataset, put, deflateRuns);
  const writers = new Writers(context, undefined, await chunkedGrids(config, context, open));
  return {
    writeGrid: (...grid) => writers.writeGrid(...grid),
    sync: () => syncFiles(written.splice(0)),
  };
}
