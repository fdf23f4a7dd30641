// Builds all of dist/: the command, the library with its types, the JSON Schema and the app.
import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build, runnerImport } from "vite";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const APP_CONFIG = "src/app/vite.config.ts";
const quietly = { logLevel: "warn" };

// This one empties dist/, so it comes first.
await build(quietly);
chmodSync("dist/cli.js", 0o755);
await build({ ...quietly, mode: "library" });

const { module } = await runnerImport("./src/config/json-schema.ts", quietly);
writeFileSync("dist/config.schema.json", `${JSON.stringify(module.configJsonSchema(), null, 2)}\n`);

const compiler = ["node_modules/typescript/bin/tsc", "--project", "tsconfig.types.json"];
execFileSync(process.execPath, compiler, { stdio: "inherit" });

if (existsSync(APP_CONFIG)) {
  const outDir = fileURLToPath(new URL("../dist/app", import.meta.url));
  await build({ ...quietly, configFile: APP_CONFIG, mode: "production", build: { outDir } });
}
