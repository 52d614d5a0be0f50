// Break the table: the reader changes a reset, and the changed table is solved and put to a simulation.
import { assign, button, grid, html, menu, onVisibility, row, say } from "../browser/dom.js";
import { grouped, short, subscript } from "../browser/format.js";
import { simulate } from "../engine/long_run.js";
import { meanAge, UndefinedClockError } from "../engine/solver.js";
import { clockName, moveName } from "../player/follower.js";
import { judge, verdictBox } from "../verdicts/verdict.js";

/**
 * @typedef {object} TableEditorData
 * @property {import("../player/follower.js").ChainData} chain
 * @property {import("../engine/system.js").System} system
 * @property {number} tracked
 * @property {number} packets
 */

const RESOLUTION = 0.05;

/**
 * @param {HTMLElement} root
 * @param {TableEditorData} data
 */
export function mountTableEditor(root, { chain, system, tracked, packets }) {
  const rows = structuredClone(chain.rows), { growth } = chain, original = meanAge(chain), { rates } = system;
  const values = [null, ...growth[0].keys()];
  const answer = html("p", { class: "aoi-answer" }), verdict = html("div");
  /** @type {import("../engine/tally.js").Estimate | null} */
  let estimate = null;
  let runs = 0;

  const menus = rows.map((one, k) =>
    one.reset.map((value, clock) =>
      menu(`Row ${k + 1}: the new ${clockName(clock)}`, values.map(clockName), values.indexOf(value), (index) => {
        one.reset[clock] = values[index];
        update();
      }),
    ),
  );

  /** The mean age, or NaN if the table gives none, and a sentence about it. */
  function solved() {
    try {
      const mean = meanAge({ rows, growth }), isChanged = JSON.stringify(rows) !== JSON.stringify(chain.rows);
      if (mean === Infinity) return { mean, words: "In this table no zero ever reaches x₀, so its mean age is infinite." };
      const same = Math.abs(mean - original) < 1e-9 * original;
      const change = same ? ", just as before: the change never shows in x₀" : `, where the original gave ${short(original, 6)}`;
      return { mean, words: `This table gives a mean age of ${short(mean, 6)}${isChanged ? change : ""}.` };
    } catch (error) {
      if (!(error instanceof UndefinedClockError)) throw error;
      const clock = `${clockName(error.clock)} in state ${chain.states[error.state].name}`;
      return { mean: NaN, words: `This table has no answer: ${clock} neither runs nor is ever reset, so it could hold anything.` };
    }
  }

  function update() {
    menus.forEach((line, k) => line.forEach((one, clock) => one.classList.toggle("aoi-changed", rows[k].reset[clock] !== chain.rows[k].reset[clock])));
    const { mean, words } = solved();
    say(assign(answer, { "data-value": mean }), words);
    if (Number.isNaN(mean)) verdict.replaceChildren();
    else if (estimate) verdict.replaceChildren(verdictBox(judge(mean, estimate, RESOLUTION, "Table"), `this table against ${grouped(packets)} packets of the real queue`));
    else verdict.replaceChildren(html("p", {}, "Simulating the real queue…"));
  }

  async function measure() {
    const own = ++runs;
    estimate = null;
    update();
    const tally = await simulate(system, packets, () => own === runs);
    if (!tally || own !== runs) return;
    estimate = tally.estimate(system, tracked);
    update();
  }

  function restore() {
    rows.forEach((one, k) => (one.reset = [...chain.rows[k].reset]));
    menus.forEach((line, k) => line.forEach((one, clock) => (one.selectedIndex = values.indexOf(rows[k].reset[clock]))));
    update();
  }

  const lines = rows.map((one, k) => {
    const event = one.source === null ? "a service ends" : rates.length > 1 ? `source ${one.source + 1} sends` : "a packet arrives";
    return row(String(k + 1), html("span", {}, `${moveName(chain, one)} at ${one.symbol}`, html("small", {}, event)), ...menus[k]);
  });
  const setting = [...rates.map((rate, k) => `λ${rates.length > 1 ? subscript(k + 1) : ""} = ${short(rate, 6)}`), `μ = ${short(system.times[0].settings.rate, 6)}`];
  assign(root, { role: "group", "aria-label": "Table editor" }).append(
    html("p", { class: "aoi-title" }, `Change a reset. The rates are ${setting.join(", ")}.`),
    grid("The table of transitions", ["row", "move", ...growth[0].map((_, clock) => `new ${clockName(clock)}`)], lines),
    html("div", { role: "status" }, answer, verdict),
    html("div", { class: "aoi-bar" }, button("Restore the table", restore), button("Simulate again", measure)),
  );
  update();
  onVisibility(root, (visible) => visible && !runs && measure());
}
