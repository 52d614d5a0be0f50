// The one script: it brings the parts to life in a static page, a saved file or a notebook.
import { mountPolicyEditor } from "../editors/policy_editor.js";
import { mountTableEditor } from "../editors/table_editor.js";
import { mountExplorer } from "../explorers/explorer.js";
import { mountPlayer } from "../player/player.js";
import { mountQuestion } from "../questions/question.js";
import { mountRerun } from "../verdicts/rerun.js";
import { html } from "./dom.js";

/**
 * The line to a notebook's kernel.
 * @typedef {{send: (request: any) => void, listen: (hear: (reply: any) => void) => void}} Kernel
 */

/** @type {Record<string, (root: HTMLElement, data: any, kernel?: Kernel) => unknown>} */
const PARTS = {
  explorer: mountExplorer,
  player: mountPlayer,
  "policy-editor": mountPolicyEditor,
  question: mountQuestion,
  rerun: mountRerun,
  "table-editor": mountTableEditor,
};

export function mountAll() {
  for (const root of document.querySelectorAll("[data-part]")) {
    const data = JSON.parse(root.querySelector(":scope > script")?.textContent ?? "");
    root.replaceChildren();
    PARTS[root.getAttribute("data-part") ?? ""](/** @type {HTMLElement} */ (root), data);
  }
}

/**
 * What anywidget calls to show a widget.
 * @param {{model: any, el: HTMLElement}} view
 */
export function render({ model, el }) {
  const kind = model.get("kind");
  const root = html("div", { class: `aoi-part aoi-${kind} tex2jax_ignore mathjax_ignore` });
  // JupyterLab takes the arrow keys and Enter for itself, unless the focused element has this mark.
  root.addEventListener("focusin", ({ target }) => /** @type {Element} */ (target).setAttribute("data-lm-suppress-shortcuts", ""));
  // The style goes when the widget does, and the still comes back.
  el.append(html("style", {}, `.${model.get("still_class")} { display: none; }`), root);
  PARTS[kind](root, model.get("data"), {
    send: (request) => model.send(request),
    listen: (hear) => model.on("msg:custom", hear),
  });
}
