// The page of `firn run --live`.
import { LEVELS, paletteOf } from "../draw/colors.js";
import { byId, element } from "../page/dom.js";
import { formatMoment, formatUnit, roundDistance } from "../page/format.js";
import { legendOf } from "../page/legend.js";
import { LIVE_ADDRESS, type LiveFrame, TOP_LEVEL } from "../served.js";

function figureOf(
  frame: LiveFrame,
  { label, unit, min, max, base64 }: LiveFrame["maps"][number],
): HTMLElement {
  const { columns, rows } = frame;
  const colors = new Uint32Array(paletteOf(frame).buffer);
  const pixels = Uint32Array.from(atob(base64), (character) => {
    const level = character.charCodeAt(0);
    return level && colors[Math.round(((level - 1) * (LEVELS - 1)) / (TOP_LEVEL - 1))];
  });
  const canvas = element("canvas", { width: columns, height: rows, role: "img", ariaLabel: label });
  canvas
    .getContext("2d")!
    .putImageData(new ImageData(new Uint8ClampedArray(pixels.buffer), columns), 0, 0);
  const distance = roundDistance(frame.width / 3);
  const scale = element("div", { className: "scale" }, distance.label);
  scale.style.width = `${(100 * distance.metres) / frame.width}%`;
  const caption = element("figcaption", {}, legendOf(label, formatUnit(unit), [min, max], frame));
  return element("figure", {}, caption, canvas, scale);
}

let share = 0;
const events = new EventSource(LIVE_ADDRESS);
events.onmessage = ({ data }) => {
  const frame: LiveFrame = JSON.parse(data);
  const maps = byId("maps");
  share = byId<HTMLProgressElement>("share").value = frame.share;
  byId("title").textContent = frame.title;
  byId("date").textContent = formatMoment(Date.parse(`${frame.time.replace(" ", "T")}Z`));
  byId("state").textContent = `${Math.floor(100 * share)} % done`;
  maps.style.setProperty("--per-row", `${frame.mapsPerRow}`);
  maps.style.setProperty("--aspect", `${Math.max(frame.columns / frame.rows, 0.6)}`);
  maps.replaceChildren(...frame.maps.map((map) => figureOf(frame, map)));
};

function end(): void {
  events.close();
  byId("state").textContent =
    share === 1 ? "The run has ended" : "The run has stopped: see its terminal";
}
events.addEventListener("end", end);
events.onerror = end;
