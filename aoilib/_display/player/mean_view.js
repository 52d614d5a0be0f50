// The mean age so far, with its error bar, beside the exact value if one is known.
import { Chart, DASHES, roundUp } from "../browser/chart.js";
import { assign, html, label, say, svg } from "../browser/dom.js";
import { grouped, roundedTo, short } from "../browser/format.js";
import { isRandom } from "../engine/system.js";
import { halfWidth } from "../engine/tally.js";

const HEIGHT = 150;

/** @param {import("./player.js").Source} source */
export function chip({ colour, index }) {
  return html("span", { class: "aoi-chip", style: `--aoi-tint:${colour}`, "aria-hidden": "true" }, String(index + 1));
}

export class MeanView {
  /** @param {import("./player.js").Source[]} sources */
  constructor(sources) {
    this.sources = sources;
    this.drawing = svg("svg", { class: "aoi-drawing", role: "img", "aria-label": `The mean age of ${sources[0].name} against the length of the run.` });
    this.lines = sources.map(() => ({ estimate: html("b", { class: "aoi-estimate" }), exact: html("span", { class: "aoi-exact" }) }));
    const list = html(
      "div",
      { class: "aoi-means", tabindex: sources.length > 4 && 0 },
      ...sources.map((source, k) => html("p", {}, chip(source), `${source.name}: mean age `, this.lines[k].estimate, this.lines[k].exact)),
    );
    this.caption = html("p", { class: "aoi-caption" });
    this.element = html("div", { class: "aoi-mean" }, this.drawing, list, this.caption);
    /** @type {{packets: number, value: number, half: number}[]} */
    this.history = [];
  }

  clear() {
    this.history = [];
  }

  /**
   * Adds a point to the curve, if the run has grown enough since the last.
   * @param {import("../engine/simulator.js").Simulator} simulator
   */
  record({ tally, system }) {
    if (tally.packets < 1.08 * (this.history.at(-1)?.packets ?? 1)) return;
    const estimate = tally.estimate(system, this.sources[0].index);
    if (!Number.isNaN(estimate.value)) this.history.push({ packets: tally.packets, value: estimate.value, half: halfWidth(estimate, 0.95) });
  }

  /**
   * @param {import("../engine/simulator.js").Simulator} simulator
   * @param {number[]} exact For each source, as far as they are known.
   */
  draw({ tally, system }, exact) {
    const estimates = this.sources.map(({ index }) => tally.estimate(system, index));
    estimates.forEach(({ value, stderr, caveat }, k) => {
      const { estimate, exact: known } = this.lines[k];
      assign(estimate, { "data-value": value, "data-stderr": stderr });
      const unmeasured = system.links[this.sources[k].index].loss === 1 ? "grows for ever" : "not yet measured";
      say(estimate, Number.isNaN(value) ? unmeasured : caveat ? `${short(value)} so far` : `${roundedTo(value, stderr)} ± ${short(stderr, 2)}`);
      say(known, k < exact.length ? `; exact: ${short(exact[k], 6)}` : "");
    });
    const doubted = estimates.findIndex(({ caveat }) => caveat), some = estimates.some(({ caveat }) => !caveat);
    const meaning = isRandom(system)
      ? "The ± is one standard error, and the band is the 95% interval."
      : "Nothing here is random, so the ± allows only for where the run is cut off.";
    const clocks = system.links.filter(({ offset }) => offset !== null).length;
    const scope = clocks > 1 ? " Other offsets can give other means." : "";
    const explanation = doubted < 0
      ? meaning
      : `No error bar${some ? ` for ${this.sources[doubted].name}` : ""}: ${estimates[doubted].caveat}.`;
    say(this.caption, `${grouped(tally.packets)} ${tally.packets === 1 ? "packet" : "packets"} since the last change. ${explanation}${scope}`);
    this.plot(Number.isFinite(exact[0]) ? exact[0] : null);
  }

  /** @param {number | null} exact */
  plot(exact) {
    const { history } = this, style = `color:${this.sources[0].colour}`;
    const { value = 1, half = Infinity } = history.at(-1) ?? {}, centre = exact ?? Number(value.toPrecision(2));
    // The axis closes in twice, or a narrow band would be lost in the line.
    const reach = half === Infinity ? 1 : half > 0.01 * centre || exact === null ? 0.25 : 0.05;
    const range = reach === 1 ? { from: 0, to: roundUp(1.5 * centre) } : { from: (1 - reach) * centre, to: (1 + reach) * centre };
    const chart = new Chart(this.drawing, HEIGHT, { label: "packets", from: 1, to: 1e9, log: true }, { label: "mean age", ...range });
    const banded = history.filter(({ half }) => half < Infinity);
    const edge = (/** @type {number} */ side) => banded.map(({ packets, value, half }) => [packets, value + side * half]);
    chart.area.append(
      svg("path", { d: chart.line([...edge(1), ...edge(-1).reverse()]), class: "aoi-solid", opacity: 0.3, style }),
      svg("path", { d: chart.line(history.map(({ packets, value }) => [packets, value])), "stroke-width": 2, style }),
    );
    if (exact === null) return;
    chart.area.append(
      svg("path", { d: chart.line([[1, exact], [1e9, exact]]), "stroke-dasharray": DASHES.dashed }),
      label(chart.x.end - 2, chart.y.place(exact) - 10, "exact", { "text-anchor": "end" }),
    );
  }
}
