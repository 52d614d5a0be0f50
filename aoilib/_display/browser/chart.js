// A pair of axes to draw on, for the explorers and the player.
import { fit, label, svg } from "./dom.js";
import { compact, superscript } from "./format.js";

/** @typedef {{label: string, from: number, to: number, log?: boolean}} Axis */

export const DASHES = { solid: "none", dashed: "8 4", dashdot: "9 3 2 3", dotted: "2 3" };

const MARGIN = { left: 54, right: 14, top: 8, bottom: 40 };

/**
 * The least of 1, 2 or 5 times a power of ten that reaches `value`.
 * @param {number} value
 */
export function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 5].find((step) => power * step >= value * (1 - 1e-9)) ?? 10);
}

/**
 * @param {Axis} axis
 * @param {number} most How many there is room for.
 * @returns {{value: number, text: string}[]}
 */
function ticks(axis, most) {
  const low = Math.min(axis.from, axis.to), high = Math.max(axis.from, axis.to);
  const found = [];
  if (axis.log && high > 4 * low) {
    const decades = Math.log10(high / low), stride = Math.ceil(decades / most);
    for (let power = Math.floor(Math.log10(low)); power <= Math.log10(high) + 1e-9; power += stride) {
      for (const step of 3 * decades <= most + 1 ? [1, 2, 5] : [1]) {
        const value = step * 10 ** power;
        found.push({ value, text: step === 1 && (power < -2 || power > 3) ? `10${superscript(power)}` : compact(value, 3) });
      }
    }
  } else {
    const step = roundUp((high - low) / most), first = Math.ceil(low / step - 1e-9);
    for (let k = 0; k <= most; k++) found.push({ value: (first + k) * step, text: compact((first + k) * step, 12) });
  }
  const slack = 1e-9 * (axis.log ? low : high - low);
  return found.filter(({ value }) => value >= low - slack && value <= high + slack);
}

class Scale {
  /**
   * @param {Axis} axis
   * @param {number} start Where `axis.from` is drawn.
   * @param {number} end
   */
  constructor(axis, start, end) {
    this.start = start;
    this.end = end;
    this.log = Boolean(axis.log);
    this.from = this.log ? Math.log(axis.from) : axis.from;
    this.span = (this.log ? Math.log(axis.to) : axis.to) - this.from;
  }

  /** @param {number} value */
  place(value) {
    const share = ((this.log ? Math.log(Math.max(value, 0)) : value) - this.from) / this.span;
    return this.start + Math.min(Math.max(share, -1000), 1000) * (this.end - this.start);
  }

  /** @param {number} place */
  value(place) {
    const value = this.from + ((place - this.start) / (this.end - this.start)) * this.span;
    return this.log ? Math.exp(value) : value;
  }
}

export class Chart {
  /**
   * Clears the drawing and puts axes on it. What is added to `area` is cut off at them.
   * @param {SVGSVGElement} drawing
   * @param {number} height
   * @param {Axis} across
   * @param {Axis} up
   */
  constructor(drawing, height, across, up) {
    this.width = fit(drawing, height);
    const { left, top } = MARGIN, right = this.width - MARGIN.right, bottom = height - MARGIN.bottom;
    this.x = new Scale(across, left, right);
    this.y = new Scale(up, bottom, top);
    const box = { x: left, y: top, width: right - left, height: bottom - top };
    this.area = svg("svg", { ...box, viewBox: Object.values(box).join(" ") });
    const axes = svg("g", { class: "aoi-axes" });
    const room = 34 + 6 * compact(Math.max(Math.abs(across.from), Math.abs(across.to)), 3).length;
    let lines = "";
    for (const { value, text } of ticks(across, Math.max(2, Math.min(8, Math.floor(box.width / room))))) {
      lines += `M${this.x.place(value)},${top}V${bottom}`;
      axes.append(label(this.x.place(value), bottom + 12, text));
    }
    for (const { value, text } of ticks(up, Math.min(7, Math.floor(box.height / 24)))) {
      lines += `M${left},${this.y.place(value)}H${right}`;
      axes.append(label(left - 5, this.y.place(value), text, { "text-anchor": "end" }));
    }
    axes.append(
      svg("path", { d: lines, class: "aoi-gridlines" }),
      svg("path", { d: `M${left},${top}V${bottom}H${right}` }),
      label((left + right) / 2, height - 9, across.label, { class: "aoi-xlabel" }),
      label(0, 0, up.label, { class: "aoi-ylabel", transform: `translate(8,${(top + bottom) / 2}) rotate(-90)` }),
    );
    drawing.replaceChildren(axes, this.area);
  }

  /**
   * The `d` of a line through the points. A missing value leaves a gap.
   * @param {(number | null)[][]} points
   */
  line(points) {
    let path = "", pen = "M";
    for (const [x, y] of points) {
      if (x !== null && y !== null) path += `${pen}${this.x.place(x).toFixed(1)},${this.y.place(y).toFixed(1)}`;
      pen = x === null || y === null ? "M" : "L";
    }
    return path;
  }
}
