// Design without code: the reader picks what each arrival does, and the page plays and solves the policy.
import { assign, button, grid, html, menu, row, say } from "../browser/dom.js";
import { percent, short } from "../browser/format.js";
import { chip } from "../player/mean_view.js";
import { Player } from "../player/player.js";
import { ACTIONS, asPython, completed, lookupOf, meanAges, QUEUES, reachable, SOURCES } from "./rules.js";

/** @typedef {import("./rules.js").Rules} Rules */

/**
 * @typedef {object} PolicyEditorData
 * @property {Rules} start
 * @property {{name: string, rules: Rules}[]} rivals
 * @property {import("../player/player.js").PlayerData} player
 */

/**
 * @param {number} own A sum of mean ages.
 * @param {number} best
 */
function comparison(own, best) {
  if (own === Infinity) return "Your policy starves a source: none of its packets gets through, so its age is infinite.";
  if (Math.abs(own / best - 1) < 1e-9) return "You have matched the best of the rivals.";
  if (best === Infinity) return "Each of the rivals starves a source, and your policy does not.";
  return own < best ? `You win: your sum is ${percent(1 - own / best)} below the best rival’s.` : `Your sum is ${percent(own / best - 1)} above the best rival’s.`;
}

/**
 * @param {HTMLElement} root
 * @param {PolicyEditorData} data
 */
export function mountPolicyEditor(root, { start, rivals, player: playerData }) {
  const serviceRate = playerData.system.times[0].settings.rate, { sources } = playerData;
  let rules = completed(start);
  const results = html("div", { class: "aoi-results", role: "status" }), copied = html("span", { role: "status" });
  const code = html("textarea", { readonly: true, rows: 12, wrap: "off", "aria-label": "Your policy as Python", hidden: true });

  /** @type {Map<string, HTMLSelectElement>} */
  const menus = new Map();
  const lines = QUEUES.map((queue) => {
    const actions = ACTIONS[queue.length], [served, waiting] = queue;
    const words = served ? `${served} in service${waiting ? `, ${waiting} waiting` : ""}` : "empty";
    const choices = SOURCES.map((source, k) => {
      const choose = menu(`The queue is ${words}. A packet of source ${source}`, Object.keys(actions), 0, (index) => {
        rules[`${queue}+${source}`] = Object.values(actions)[index];
        presets.selectedIndex = 0;
        player.changePolicy(lookupOf(rules));
      });
      menus.set(`${queue}+${source}`, choose);
      return html("label", {}, html("span", { "aria-hidden": "true" }, "new ", chip(sources[k])), choose);
    });
    const picture = served ? [chip(sources[Number(served) - 1]), "in service", ...(waiting ? [", ", chip(sources[Number(waiting) - 1]), "waiting"] : [])] : ["empty"];
    return html("div", { class: "aoi-rule" }, html("span", {}, ...picture), ...choices);
  });
  const presets = menu("Start from a rival", ["Start from a rival…", ...rivals.map(({ name }) => name)], 0, (index) => {
    if (!index) return;
    rules = completed(rivals[index - 1].rules);
    player.changePolicy(lookupOf(rules));
  });

  /** @param {import("../engine/system.js").System} system */
  function update({ rates }) {
    const possible = reachable(rules);
    lines.forEach((line, k) => (line.hidden = !possible.includes(QUEUES[k])));
    for (const [key, choose] of menus) {
      choose.selectedIndex = Object.values(ACTIONS[key.indexOf("+")]).findIndex((places) => places.join() === rules[key].join());
    }
    const score = (/** @type {{name: string, rules: Rules}} */ policy) => {
      const [first, second] = meanAges(policy.rules, rates, serviceRate);
      return { name: policy.name, ages: [first, second], sum: first + second };
    };
    const own = score({ name: "Yours", rules }), best = rivals.map(score).reduce((a, b) => (b.sum < a.sum ? b : a));
    const scores = [own, { ...best, name: `Best rival: ${best.name}` }].map(({ name, ages, sum }) =>
      row(name, ...[...ages, sum].map((value) => html("span", { "data-exact": value }, short(value, 5)))),
    );
    results.replaceChildren(
      grid("Exact mean ages", [`Exact, at rates ${rates.map((rate) => short(rate, 6)).join(" and ")}`, "Δ₁", "Δ₂", "sum"], scores),
      html("p", {}, comparison(own.sum, best.sum)),
    );
    code.value = asPython(rules, rates, serviceRate);
    say(copied, "");
    return own.ages;
  }

  async function copy() {
    code.hidden = false;
    try {
      await navigator.clipboard.writeText(code.value);
      say(copied, "Copied. Paste it into a notebook.");
    } catch {
      code.focus();
      code.select();
      say(copied, "The browser would not let the page copy. The code is selected below, for you to copy.");
    }
  }

  const stage = html("div", { class: "aoi-part aoi-player" });
  assign(root, { role: "group", "aria-label": "Policy editor" }).append(
    html("p", { class: "aoi-title" }, "For each queue, choose what a new packet of each source does."),
    html("div", { class: "aoi-rules" }, ...lines),
    results,
    html("div", { class: "aoi-bar" }, presets, button("Copy as Python", copy), copied),
    code,
    stage,
  );
  const player = new Player(stage, { ...playerData, system: { ...playerData.system, lookup: lookupOf(rules) } }, update);
}
