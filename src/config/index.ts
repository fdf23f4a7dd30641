export { clockOf } from "./clock.js";
export { type ConfigOptions, parseConfig, parseConfigText } from "./parse.js";
export { ConfigError, type ConfigProblem } from "./problems.js";
export { readConfig } from "./read.js";
export type { Config, ConfigInput } from "./schema.js";
