// Judges a number against an estimate by the rule of `aoilib.check`, and shows the verdict.
import { html } from "../browser/dom.js";
import { percent, roundedTo, short } from "../browser/format.js";
import { halfWidth } from "../engine/tally.js";

/** @typedef {"agrees" | "too noisy" | "differs"} Kind */
/** @typedef {{kind: Kind, detail: string, weight: number}} Verdict Of several of one kind, the heaviest is shown. */

// From the best to the worst.
const HEADINGS = { agrees: ["✓", "Agrees"], "too noisy": ["?", "Too noisy to tell"], differs: ["≠", "Differs"] };

/**
 * @param {number} formula
 * @param {import("../engine/tally.js").Estimate} estimate
 * @param {number} resolution
 * @returns {Verdict}
 */
export function judge(formula, estimate, resolution, name = "Formula") {
  const { value, stderr, caveat } = estimate;
  if (caveat) {
    return { kind: "too noisy", detail: `${name} ${short(formula, 6)}, simulated ${short(value, 6)}, with no error bar: ${caveat}.`, weight: Infinity };
  }
  const size = Math.abs(formula !== 0 && Number.isFinite(formula) ? formula : value);
  const half = Math.max(halfWidth(estimate, 0.9999), 1e-12 * size), gap = Math.abs(formula - value), catches = half / size;
  const [claimed, simulated, low, high] = [formula, value, value - half, value + half].map((number) => roundedTo(number, stderr));
  const detail = `${name} ${claimed}, simulated ${simulated} (99.99% interval ${low} to ${high}).`;
  const reach = `The smallest error that it could have caught is ${percent(catches)}.`;
  if (gap > half) {
    const distance = Number.isFinite(gap) ? ` They are ${(gap / stderr).toFixed(1)} standard errors apart.` : "";
    return { kind: "differs", detail: `${detail}${distance} ${reach}`, weight: gap / stderr };
  }
  if (catches > resolution) return { kind: "too noisy", detail: `${detail} It could not have caught an error below ${percent(catches)}.`, weight: catches };
  return { kind: "agrees", detail: `${detail} ${reach}`, weight: catches };
}

/**
 * @param {Verdict[]} verdicts
 * @returns {Verdict}
 */
export function worstOf(verdicts) {
  const rank = (/** @type {Verdict} */ { kind }) => Object.keys(HEADINGS).indexOf(kind);
  const worst = verdicts.reduce((a, b) => (rank(b) > rank(a) || (rank(b) === rank(a) && b.weight > a.weight) ? b : a));
  if (verdicts.length === 1) return worst;
  const count = verdicts.filter(({ kind }) => kind === worst.kind).length, which = worst.kind === "differs" ? "clearest" : "weakest";
  return { ...worst, detail: `${count} of ${verdicts.length} pairs. The ${which}: ${worst.detail[0].toLowerCase()}${worst.detail.slice(1)}` };
}

/**
 * @param {Verdict} verdict
 * @param {string} label
 */
export function verdictBox({ kind, detail }, label) {
  const [sign, heading] = HEADINGS[kind];
  return html(
    "div",
    { class: "aoi-verdict", "data-verdict": kind },
    html("strong", {}, html("span", { "aria-hidden": "true" }, `${sign} `), heading),
    `: ${label}`,
    html("br"),
    html("small", {}, detail),
  );
}
