// The page of `firn run --live`.
import { LEVELS, paletteOf } from "../draw/colors.js";
import { byId, element } from "../page/dom.js";
import { formatMoment, formatUnit, roundDistance } from "../page/format.js";
import { legendOf } from "../page/legend.js";
import { LIVE_ADDRESS, type LiveFrame, TOP_LEVEL } from "../served.js";

/** The pixels that have had a value so far. A region may fill little of its grid. */
const box = { left: Infinity, top: Infinity, right: 0, bottom: 0 };

function imageOf(frame: LiveFrame, base64: string): ImageData {
  const colors = new Uint32Array(paletteOf(frame).buffer);
  const pixels = Uint32Array.from(atob(base64), (character, pixel) => {
    const level = character.charCodeAt(0);
    if (level === 0) return 0;
    const [row, column] = [Math.floor(pixel / frame.columns), pixel % frame.columns];
    box.left = Math.min(box.left, column);
    box.top = Math.min(box.top, row);
    box.right = Math.max(box.right, column + 1);
    box.bottom = Math.max(box.bottom, row + 1);
    return colors[Math.round(((level - 1) * (LEVELS - 1)) / (TOP_LEVEL - 1))];
  });
  return new ImageData(new Uint8ClampedArray(pixels.buffer), frame.columns);
}

function figureOf(frame: LiveFrame, index: number, image: ImageData): HTMLElement {
  const { label, unit, min, max } = frame.maps[index];
  const [width, height] = [box.right - box.left, box.bottom - box.top].map((side) =>
    Math.max(side, 1),
  );
  const canvas = element("canvas", { width, height, role: "img", ariaLabel: label });
  if (box.right > 0) canvas.getContext("2d")!.putImageData(image, -box.left, -box.top);
  const metres = (frame.width * width) / frame.columns;
  const distance = roundDistance(metres / 3);
  const scale = element("div", { className: "scale" }, distance.label);
  scale.style.width = `${(100 * distance.metres) / metres}%`;
  const caption = element("figcaption", {}, legendOf(label, formatUnit(unit), [min, max], frame));
  const figure = element("figure", {}, caption, canvas, scale);
  figure.style.setProperty("--aspect", `${Math.max(width / height, 0.6)}`);
  return figure;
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
  const images = frame.maps.map(({ base64 }) => imageOf(frame, base64));
  maps.replaceChildren(...images.map((image, index) => figureOf(frame, index, image)));
};

function end(): void {
  events.close();
  byId("state").textContent =
    share === 1 ? "The run has ended" : "The run has stopped: see its terminal";
}
events.addEventListener("end", end);
events.onerror = end;
