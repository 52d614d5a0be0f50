// Repeats the simulation behind a check, with fresh random numbers.
import { button, html, say } from "../browser/dom.js";
import { grouped } from "../browser/format.js";
import { simulate } from "../engine/long_run.js";
import { judge, verdictBox, worstOf } from "./verdict.js";

/**
 * @typedef {object} RerunData
 * @property {{system: import("../engine/system.js").System, packets: number}[]} runs
 * @property {{formula: number | string, run: number, source: number, peak: boolean}[]} pairs
 * @property {number} outOf How many pairs the check has, means or not.
 * @property {import("./verdict.js").Kind} expect
 * @property {number} resolution
 */

const BY_CHANCE = {
  agrees: "Chance alone rejects a true formula about once in 10,000 runs.",
  differs: "An error near the smallest that a run can catch is sometimes missed.",
  "too noisy": "A short run varies a great deal.",
};

/**
 * @param {HTMLElement} root
 * @param {RerunData} data
 */
export function mountRerun(root, { runs, pairs, outOf, expect, resolution }) {
  const total = runs.reduce((sum, { packets }) => sum + packets, 0);
  const progress = html("span"), result = html("div", { role: "status" });
  const start = button("Run it again", async () => {
    const own = (current = current ? null : {});
    say(start, own ? "Stop" : "Run it again");
    say(progress, "");
    if (own) await rerun(() => current === own);
  });
  /** @type {object | null} Stands for the run in progress. */
  let current = null;
  let count = 0;

  /** @param {() => boolean} isWanted */
  async function rerun(isWanted) {
    /** @type {import("../engine/tally.js").Tally[]} */
    const tallies = [];
    let before = 0;
    for (const { system, packets } of runs) {
      const tally = await simulate(system, packets, (done) => {
        if (isWanted()) say(progress, `${Math.floor((100 * (before + done)) / total)}% of ${grouped(total)} packets`);
        return isWanted();
      });
      if (!tally || !isWanted()) return;
      tallies.push(tally);
      before += packets;
    }
    const verdict = worstOf(pairs.map(({ formula, run, source, peak }) => judge(Number(formula), tallies[run].estimate(runs[run].system, source, peak), resolution)));
    const scope = pairs.length < outOf ? `, for the ${pairs.length === 1 ? "mean" : "means"} only` : "";
    result.replaceChildren(
      verdictBox(verdict, `your run ${++count}, of ${grouped(total)} fresh packets${scope}`),
      verdict.kind === expect ? "" : html("p", {}, `That is not the verdict above. ${BY_CHANCE[expect]}`),
    );
    current = null;
    say(start, "Run it again");
    say(progress, "");
  }

  root.append(html("div", { class: "aoi-bar" }, start, progress), result);
}
