import { section } from "./parameter.js";

export const disaggregation = section("How daily records are spread over shorter steps.", {});
