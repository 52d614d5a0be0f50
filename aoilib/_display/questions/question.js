// A box that takes an answer, judges it, and offers hints one at a time.
import { assign, button, html } from "../browser/dom.js";
import { percent, short } from "../browser/format.js";
import { readings } from "./reading.js";

/**
 * @typedef {object} QuestionData
 * @property {string} prompt
 * @property {number | string} answer
 * @property {string} written The answer, as it is shown.
 * @property {string[] | null} choices
 * @property {[number | string, string][]} mistakes
 * @property {string[]} hints
 * @property {string} why
 * @property {string} unit
 * @property {number} rtol
 */

/**
 * @param {HTMLElement} root
 * @param {QuestionData} data
 */
export function mountQuestion(root, { prompt, answer, written, choices, mistakes, hints, why, unit, rtol }) {
  const feedback = html("p", { class: "aoi-feedback", role: "status" }), hintList = html("div", { "aria-live": "polite" });

  /**
   * @param {string} result
   * @param {string} heading
   * @param {string} words
   */
  function tell(result, heading, words) {
    assign(root, { "data-result": result });
    feedback.replaceChildren(html("strong", {}, heading), ` ${words}`);
    if (result === "wrong") reveal.hidden = false;
  }

  /**
   * @param {number | string} given
   * @param {number | string} wanted
   */
  function matches(given, wanted) {
    if (typeof given === "string" || typeof wanted === "string") return given === wanted;
    return Math.abs(given - wanted) <= rtol * Math.abs(wanted) * (1 + 1e-9);
  }

  /** @param {(number | string)[]} meanings */
  function judge(meanings) {
    if (!meanings.length) return tell("unread", "That is not a number that the box can read.", "Try a form such as 2.5 or 2,5 or 5/2 or 1e6.");
    if (meanings.some((given) => matches(given, answer))) return tell("right", "✓ Right.", `${choices ? "" : `It is ${written}. `}${why}`);
    const reason = mistakes.find(([wrong]) => meanings.some((given) => matches(given, wrong)))?.[1];
    const [given] = meanings;
    if (reason || typeof given === "string") return tell("wrong", "✗ No.", reason ?? "Try another.");
    const side = given < Number(answer) ? "low" : "high";
    tell("wrong", "✗ No.", `${short(given, 6)} is too ${side}. An answer within ${percent(rtol)} counts.`);
  }

  const reveal = button("Show the answer", () => tell("shown", `The answer: ${written}.`, why), { hidden: true });
  const hint = button("Hint", () => {
    const given = hintList.children.length;
    if (given === hints.length) return;
    hintList.append(html("p", { class: "aoi-hint" }, html("strong", {}, `Hint ${given + 1} of ${hints.length}.`), ` ${hints[given]}`));
    if (given + 1 < hints.length) hint.textContent = "Another hint";
    else assign(hint, { "aria-disabled": "true" });
  }, { hidden: !hints.length });

  const field = html("input", { type: "text", size: 10, maxlength: 60, autocomplete: "off", spellcheck: "false", "aria-label": prompt });
  const check = () => judge(readings(field.value, unit));
  field.addEventListener("keydown", (event) => event.key === "Enter" && check());
  const options = (choices ?? []).map((choice) =>
    button(choice, () => {
      options.forEach((option, k) => assign(option, { "aria-pressed": String(choices?.[k] === choice) }));
      judge([choice]);
    }, { "aria-pressed": "false" }),
  );
  const inputs = choices ? options : [field, unit && html("span", {}, unit), button("Check", check)];
  assign(root, { role: "group", "aria-label": "Question" }).append(
    html("p", { class: "aoi-title" }, prompt),
    html("div", { class: "aoi-bar" }, ...inputs, html("span", { class: "aoi-help" }, hint, reveal)),
    hintList,
    feedback,
  );
}
