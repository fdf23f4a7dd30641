#!/usr/bin/env node
import { Command } from "commander";
import { FirnError } from "../errors.js";
import { VERSION } from "../version.js";

interface CommandModule {
  register(program: Command): void;
}

const program = new Command("firn")
  .description("A snow and hydroclimate model for mountain regions")
  .version(VERSION);
const commands = import.meta.glob<CommandModule>("./commands/*.ts", { eager: true });
for (const command of Object.values(commands)) command.register(program);

try {
  if (process.argv.length <= 2) program.help();
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof FirnError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
