import "../no-eval.js";
import { answerCalls } from "../calls.js";
import { stationTools } from "./tools.js";

answerCalls(stationTools);
