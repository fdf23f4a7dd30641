// The figure of docs/validation.md: daily snow depth, observed and simulated, from October to June.

import { mean } from "./shared-cases.mjs";

const DAY = 86_400_000;
const DAYS = 274;
const MONTHS = ["Oct", "Nov", "Dec", "Jan", "Feb", "Mar", "Apr", "May", "Jun"];
const PANEL = { width: 360, height: 180, left: 40, top: 28 };
/** m. */
const DEEPEST = 3;
const LINES = [
  ["observed", "#222"],
  ["default", "#0072b2"],
  ["--compat openamundsen", "#e69f00"],
];

/** The mean depth of each day that has one, by days since 1 October. */
function dailyDepths(table) {
  const [header, ...rows] = table
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  const column = header.indexOf("snow_depth");
  const start = Date.UTC(parseInt(rows[0][0]), 9, 1);
  const days = new Map();
  for (const row of rows.filter((each) => each[column] !== "")) {
    const day = (Date.parse(row[0].slice(0, 10)) - start) / DAY;
    if (day < DAYS) days.set(day, [...(days.get(day) ?? []), Number(row[column])]);
  }
  return new Map([...days].map(([day, depths]) => [day, mean(depths)]));
}

const x = (day) => ((PANEL.width * day) / DAYS).toFixed(1);
const y = (depth) => (PANEL.height * (1 - depth / DEEPEST)).toFixed(1);

function curve(table, color) {
  const depths = dailyDepths(table);
  const moves = [...depths].map(
    ([day, depth]) => `${depths.has(day - 1) ? "L" : "M"}${x(day)} ${y(depth)}`,
  );
  return `<path d="${moves.join("")}" fill="none" stroke="${color}" stroke-width="1.4"/>`;
}

function panel({ title, tables }, index) {
  const levels = Array.from({ length: DEEPEST + 1 }, (_, depth) => depth);
  return [
    `<g transform="translate(${PANEL.left + index * (PANEL.width + PANEL.left + 10)} ${PANEL.top})">`,
    `<text y="-12" font-weight="bold">${title}</text>`,
    ...levels.map(
      (depth) =>
        `<path d="M0 ${y(depth)}H${PANEL.width}" stroke="#ddd"/>` +
        `<text x="-6" y="${y(depth)}" dy="4" text-anchor="end">${depth} m</text>`,
    ),
    ...MONTHS.map(
      (name, month) =>
        `<text x="${x(((month + 0.5) * DAYS) / MONTHS.length)}" y="${PANEL.height + 16}" text-anchor="middle">${name}</text>`,
    ),
    ...tables.map((table, line) => curve(table, LINES[line][1])).reverse(),
    "</g>",
  ];
}

/** Each panel has a title, and CSV tables in the order of `LINES`. */
export function depthFigure(panels) {
  const legend = LINES.map(
    ([name, color], line) =>
      `<path d="M${PANEL.left + 110 * line} 244h20" stroke="${color}" stroke-width="2"/>` +
      `<text x="${PANEL.left + 110 * line + 26}" y="248">${name}</text>`,
  );
  return [
    '<svg xmlns="http://www.w3.org/2000/svg" width="820" height="260" font-family="sans-serif" font-size="12">',
    '<rect width="820" height="260" fill="#fff"/>',
    ...panels.flatMap(panel),
    ...legend,
    "</svg>\n",
  ].join("\n");
}
