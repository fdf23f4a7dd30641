import { join } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import type { CodeRange } from "../../evaluation/compare-map.js";
import type { EvaluationOptions } from "../../evaluation/evaluate.js";
import { diskFiles } from "../disk.js";
import { dateOrderOption, numberOption, writeResult } from "../station-options.js";

interface Options extends Omit<EvaluationOptions, "columns" | "report"> {
  column?: Record<string, string>;
  output?: string;
  page: boolean;
  json?: boolean;
}

function parseCodes(text: string): CodeRange[] {
  return text.split(",").map((part) => {
    const [, first, last = first] =
      /^(\d+(?:\.\d+)?)(?:-(\d+(?:\.\d+)?))?$/.exec(part.trim()) ?? [];
    if (Number(first) <= Number(last)) return [Number(first), Number(last)];
    throw new InvalidArgumentError("Give values or ranges, as in 1,50-100.");
  });
}

function addColumn(text: string, columns: Record<string, string> = {}): Record<string, string> {
  const [, column, variable] = /^(.+)=(.+)$/.exec(text) ?? [];
  if (column) return { ...columns, [column]: variable };
  throw new InvalidArgumentError("Give a column and a variable, as in hs=snow_depth.");
}

function addMissing(text: string, missing: number[] = []): number[] {
  if (text.trim() !== "" && Number.isFinite(Number(text))) return [...missing, Number(text)];
  throw new InvalidArgumentError("Give a number.");
}

export function register(program: Command): void {
  program
    .command("evaluate")
    .description("score a run against observed series and satellite snow maps")
    .argument("<results>", "the run's results folder")
    .argument("<observations...>", "CSV tables, GeoTIFF snow maps, or folders of them")
    .option("-o, --output <file>", "the page to write (default: evaluation.html in the results)")
    .option("--no-page", "write no page")
    .option("--json", "print the scores as JSON")
    .option("--point <name>", "the observed point (default: the one in each file's name)")
    .option("--column <column=variable>", "pair a column with a variable; repeatable", addColumn)
    .option("--missing <number>", "a value that marks a gap; repeatable", addMissing)
    .addOption(dateOrderOption())
    .addOption(numberOption("--timezone <hours>", "the run's, for stamps with an offset", -12, 14))
    .option("--snow-variable <name>", "the grid that tells snow (default: swe, or else depth)")
    .addOption(
      numberOption("--threshold <value>", "least snow (default: 1 kg m-2, 0.01 m)", 0, 1e5),
    )
    .option("--snow-codes <values>", "snow in the maps, as in 50-100 (default: 100)", parseCodes)
    .option("--bare-codes <values>", "bare ground in the maps (default: 0)", parseCodes)
    .addOption(numberOption("--max-days <days>", "between a map and its grid (default: 0)", 0, 366))
    .action(run);
}

async function run(results: string, paths: string[], options: Options): Promise<void> {
  const { evaluate, observationFiles } = await import("../../evaluation/evaluate.js");
  const { summaryJson, summaryText } = await import("../../evaluation/summary.js");
  const observations = await observationFiles(diskFiles, paths);
  const evaluation = await evaluate(diskFiles, results, observations, {
    ...options,
    columns: options.column,
    report: (message) => console.error(message),
  });
  console.log(options.json ? summaryJson(evaluation) : summaryText(evaluation));
  if (!options.page) return;

  const { evaluationPage } = await import("../../evaluation/page.js");
  const { output = join(results, "evaluation.html") } = options;
  const resultFiles = ((await diskFiles.list(results)) ?? [])
    .filter((name) => !name.endsWith(".html"))
    .map((name) => join(results, name));
  const page = new TextEncoder().encode(evaluationPage(evaluation));
  await writeResult(output, page, [...observations, ...resultFiles]);
  console.error(`Wrote ${output}`);
}
