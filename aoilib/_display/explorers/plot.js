// Draws a frame of an explorer, on axes that serve all its frames.
import { Chart, DASHES } from "../browser/chart.js";
import { html, svg } from "../browser/dom.js";

/** @typedef {(number | null)[]} Values */
/** @typedef {{label: string, colour: string, style: string, x: Values, y: Values, error: Values | null}} Series */
/** @typedef {{label: string, log: boolean, limits: Values | null}} FrameAxis */
/** @typedef {{title: string, x: FrameAxis, y: FrameAxis, series: Series[], legend: string[][], note: string}} Plot */

const HEIGHT = 310;

/** @param {string} style */
export function isLine(style) {
  return style in DASHES;
}

/**
 * One axis that holds every plot of the same quantity, so that the curves move and the axes do not.
 * @param {Plot} shown
 * @param {Plot[]} plots
 * @param {"x" | "y"} name
 * @returns {import("../browser/chart.js").Axis}
 */
function sharedAxis(shown, plots, name) {
  const { label, log, limits } = shown[name];
  let low = Infinity, high = -Infinity;
  const hold = (/** @type {number | null} */ value) => {
    if (value === null || (log && value <= 0)) return;
    low = Math.min(low, log ? Math.log(value) : value);
    high = Math.max(high, log ? Math.log(value) : value);
  };
  const alike = plots.filter((plot) => plot[name].label === label && plot[name].log === log);
  for (const plot of alike) plot[name].limits?.forEach(hold);
  const [setLow, setHigh] = [low, high];
  for (const plot of alike) {
    const [from, to] = plot[name].limits ?? [null, null];
    for (const series of plot.series) {
      // A marked point is never left outside the frame.
      const matters = (/** @type {number} */ value) =>
        series.style === "mark" || ((from === null || value >= from) && (to === null || value <= to));
      for (const value of series[name]) if (value !== null && matters(value)) hold(value);
    }
  }
  if (low > high) [low, high] = [0, 1];
  const margin = 0.05 * (high - low) || 0.05 * Math.abs(low) || 1;
  const ends = [low < setLow || low === high ? low - margin : low, high > setHigh || low === high ? high + margin : high];
  if (Number(limits?.[0] ?? -Infinity) > Number(limits?.[1] ?? Infinity)) ends.reverse();
  const [from, to] = log ? ends.map(Math.exp) : ends;
  return { label, log, from, to };
}

/**
 * @param {string} style
 * @param {number} x
 * @param {number} y
 */
function marker(style, x, y) {
  if (style === "mark") return svg("path", { d: `M${x},${y - 5.5}l5.5,5.5l-5.5,5.5l-5.5,-5.5z`, class: "aoi-solid" });
  return svg("circle", { cx: x, cy: y, r: 3.2, class: !style.includes("no error bar") && "aoi-solid", "stroke-width": 1.3 });
}

/**
 * @param {string} style
 * @param {string} path
 */
function curve(style, path) {
  return svg("path", { d: path, "stroke-width": 2.4, "stroke-dasharray": DASHES[/** @type {keyof typeof DASHES} */ (style)] });
}

/**
 * @param {Chart} chart
 * @param {Series} series
 */
function picture(chart, { colour, style, x, y, error }) {
  const group = svg("g", { style: `color:${colour}` });
  if (isLine(style)) {
    group.append(curve(style, chart.line(x.map((across, k) => [across, y[k]]))));
    return group;
  }
  x.forEach((across, k) => {
    const up = y[k], half = error?.[k];
    if (across === null || up === null) return;
    if (half) group.append(svg("path", { d: chart.line([[across, up - half], [across, up + half]]), "stroke-width": 1.5 }));
    group.append(marker(style, chart.x.place(across), chart.y.place(up)));
  });
  return group;
}

/**
 * @param {SVGSVGElement} drawing
 * @param {Plot} plot
 * @param {Plot | undefined} previous It is drawn faintly, if it is of the same quantities.
 * @param {Plot[]} all
 */
export function drawPlot(drawing, plot, previous, all) {
  const chart = new Chart(drawing, HEIGHT, sharedAxis(plot, all, "x"), sharedAxis(plot, all, "y"));
  const comparable = previous?.x.label === plot.x.label && previous.y.label === plot.y.label;
  const faint = comparable ? previous.series.filter(({ style }) => isLine(style) || style === "mark") : [];
  chart.area.append(
    svg("g", { class: "aoi-previous" }, ...faint.map((series) => picture(chart, series))),
    svg("g", { class: "aoi-present" }, ...plot.series.map((series) => picture(chart, series))),
  );
  return { chart, hasFaint: faint.length > 0 };
}

/** @param {string[]} entry Its label, colour and style. */
export function legendEntry([name, colour, style]) {
  const sign = isLine(style) ? curve(style, "M0,7H28") : marker(style, 14, 7);
  const key = svg("svg", { class: "aoi-drawing", viewBox: "0 0 28 14", "aria-hidden": "true", style: colour && `color:${colour}` }, sign);
  return html("span", {}, key, name);
}
