import { type Colors, LEVELS, paletteOf } from "../draw/colors.js";
import type { Range } from "../protocol.js";
import { element } from "./dom.js";
import { formatNumber } from "./format.js";

export function legendOf(
  title: string,
  unit: string,
  [min, max]: Range,
  colors: Colors,
): HTMLElement {
  const strip = element("canvas", { width: LEVELS, height: 1 });
  strip.getContext("2d")!.putImageData(new ImageData(paletteOf(colors), LEVELS), 0, 0);
  const ticks = [min, (min + max) / 2, max].map((tick) =>
    element("span", {}, formatNumber(tick, 5)),
  );
  const heading = element("p", {}, element("b", {}, title), unit && `, ${unit}`);
  return element("div", { className: "legend" }, heading, strip, element("div", {}, ...ticks));
}
