import "../no-eval.js";
import { answerCalls } from "../calls.js";
import { Engine } from "./engine.js";

answerCalls(new Engine((event, data) => postMessage({ event, data })));
