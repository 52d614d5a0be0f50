// Reads the values of a plot under the pointer, a finger, or a cursor that the arrow keys move.
import { html, svg } from "../browser/dom.js";
import { roundedTo, short } from "../browser/format.js";
import { isLine } from "./plot.js";

/** @typedef {import("../browser/chart.js").Chart} Chart */
/** @typedef {import("./plot.js").Series} Series */
/** @typedef {{x: number, y: number, series: Series, text: string}} Reading The place is in the drawing's units. */

const REACH = 7; // how near a point must be
const KEY_STEPS = 50;

/**
 * Where the curve crosses the cursor. If it does so twice, the crossing nearer to the pointer counts.
 * @param {Chart} chart
 * @param {Series} series
 * @param {number[]} pointer
 * @returns {Reading[]}
 */
function onCurve(chart, series, [x, y]) {
  const points = series.x.map((across, k) => [chart.x.place(across ?? NaN), chart.y.place(series.y[k] ?? NaN)]);
  const heights = points.slice(1).flatMap(([x1, y1], k) => {
    const [x0, y0] = points[k], share = (x - x0) / (x1 - x0);
    return share >= -1e-6 && share <= 1 + 1e-6 && !Number.isNaN(y0 + y1) ? [y0 + share * (y1 - y0)] : [];
  });
  heights.sort((a, b) => Math.abs(a - y) - Math.abs(b - y));
  return heights.slice(0, 1).map((height) => ({ x, y: height, series, text: `≈ ${short(chart.y.value(height))}` }));
}

/**
 * @param {Chart} chart
 * @param {Series} series
 * @param {number} x
 * @returns {Reading[]}
 */
function atPoints(chart, series, x) {
  return series.x.flatMap((across, k) => {
    const value = series.y[k], half = series.error?.[k];
    if (across === null || value === null || Math.abs(chart.x.place(across) - x) > 1e-6) return [];
    const measured = half ? `simulated ${roundedTo(value, half)} ± ${short(half, 2)} (95%)` : `simulated ${short(value, 4)}`;
    return [{ x, y: chart.y.place(value), series, text: series.style === "mark" ? short(value, 4) : measured }];
  });
}

export class Readout {
  /** @param {SVGSVGElement} drawing */
  constructor(drawing) {
    this.box = html("div", { class: "aoi-readout", role: "status" });
    this.cursor = svg("g");
    this.element = html("div", { class: "aoi-plot", tabindex: 0, role: "group", "aria-label": "The plot. The arrow keys read its values." }, drawing, this.box);
    /** @type {{chart: Chart, plot: import("./plot.js").Plot} | null} */
    this.shown = null;
    this.keyStep = KEY_STEPS / 2;
    const follow = (/** @type {PointerEvent} */ event) => {
      const { left, top, width } = drawing.getBoundingClientRect(), scale = (this.shown?.chart.width ?? 0) / width;
      this.read((event.clientX - left) * scale, (event.clientY - top) * scale);
    };
    drawing.addEventListener("pointermove", follow);
    drawing.addEventListener("pointerdown", follow);
    drawing.addEventListener("pointerleave", (event) => event.pointerType === "touch" || this.hide());
    this.element.addEventListener("blur", () => this.hide());
    this.element.addEventListener("keydown", (event) => {
      const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (event.key === "Escape") this.hide();
      if (!move || !this.shown) return;
      event.preventDefault();
      const { start, end } = this.shown.chart.x;
      this.keyStep = Math.min(Math.max(this.keyStep + move, 0), KEY_STEPS);
      this.read(start + ((end - start) * this.keyStep) / KEY_STEPS, this.shown.chart.y.start);
    });
  }

  /** @param {{chart: Chart, plot: import("./plot.js").Plot} | null} shown */
  attach(shown) {
    this.hide();
    this.shown = shown;
    shown?.chart.area.append(this.cursor);
  }

  hide() {
    this.box.replaceChildren();
    this.cursor.replaceChildren();
  }

  /**
   * @param {number} pointerX
   * @param {number} pointerY
   */
  read(pointerX, pointerY) {
    if (!this.shown) return;
    const { chart, plot } = this.shown;
    const points = plot.series.flatMap(({ style, x }) => (isLine(style) ? [] : x.map((value) => chart.x.place(value ?? NaN))));
    const near = points.filter((x) => Math.abs(x - pointerX) <= REACH).sort((a, b) => Math.abs(a - pointerX) - Math.abs(b - pointerX));
    const x = near[0] ?? Math.min(Math.max(pointerX, chart.x.start), chart.x.end);
    const readings = plot.series.flatMap((series) => (isLine(series.style) ? onCurve(chart, series, [x, pointerY]) : atPoints(chart, series, x)));
    this.cursor.replaceChildren(
      svg("path", { d: `M${x},${chart.y.start}V${chart.y.end}`, opacity: 0.5 }),
      ...readings.map(({ y, series }) => svg("circle", { cx: x, cy: y, r: 5.5, style: `color:${series.colour}`, "stroke-width": 1.5 })),
    );
    this.box.replaceChildren(
      html("div", {}, `${plot.x.label}: `, html("b", {}, short(chart.x.value(x)))),
      ...readings.map(({ series, text }) => html("div", { style: `border-color:${series.colour}` }, series.label && `${series.label}: `, html("b", {}, text))),
    );
    this.box.classList.toggle("aoi-on-left", x > (chart.x.start + chart.x.end) / 2);
  }
}
