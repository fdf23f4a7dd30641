import type { Command } from "commander";

export function register(program: Command): void {
  program
    .command("schema")
    .description("print the configuration's JSON Schema, with which editors complete the keys")
    .action(async () => {
      const { configJsonSchema } = await import("../../config/json-schema.js");
      console.log(JSON.stringify(configJsonSchema(), null, 2));
    });
}
