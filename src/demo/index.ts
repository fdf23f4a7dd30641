export { DEMO_RESOLUTIONS, demoSetup, type DemoOptions, type DemoSetup } from "./setup.js";
