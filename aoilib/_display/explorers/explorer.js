// An explorer. A static page holds all its frames, and in a notebook the kernel is asked for each.
import { assign, button, html, onResize, say, slider, svg } from "../browser/dom.js";
import { drawPlot, legendEntry } from "./plot.js";
import { Readout } from "./readout.js";

/** @typedef {import("./plot.js").Plot} Plot */
/** @typedef {Plot | {note: string}} Frame */
/** @typedef {{label: string, names: string[], start: number, isChoice: boolean}} Control */
/** @typedef {{alt: string, controls: Control[], frames: Record<string, Frame>, simulates: boolean}} ExplorerData */

/**
 * @param {Control} control
 * @param {(position: number) => void} action
 */
function choice({ label, names, start }, action) {
  const press = (/** @type {number} */ position) => buttons.forEach((one, k) => assign(one, { "aria-pressed": String(k === position) }));
  const buttons = names.map((name, position) =>
    button(name, () => {
      press(position);
      action(position);
    }),
  );
  press(start);
  return html("div", { class: "aoi-bar aoi-choice", role: "group", "aria-label": label }, html("span", {}, label), ...buttons);
}

/**
 * @param {HTMLElement} root
 * @param {ExplorerData} data
 * @param {import("../browser/main.js").Kernel} [kernel]
 */
export function mountExplorer(root, { alt, controls, frames: given, simulates }, kernel) {
  const frames = { ...given }, positions = controls.map(({ start }) => start);
  const drawing = svg("svg", { class: "aoi-drawing", role: "img", "aria-label": alt }), readout = new Readout(drawing);
  const legend = html("div", { class: "aoi-legend" }), note = html("p", { class: "aoi-note", "aria-live": "polite" });
  const faint = html("p", { class: "aoi-faint" });
  let shown = positions.join(), previous = "";
  /** @type {string | null} The setting that the kernel is working on. */
  let asked = null;

  function draw() {
    const frame = frames[shown], before = frames[previous];
    say(note, frame.note);
    root.classList.toggle("aoi-empty", !("series" in frame));
    if (!("series" in frame)) return readout.attach(null);
    const plots = Object.values(frames).filter((one) => "series" in one);
    const { chart, hasFaint } = drawPlot(drawing, frame, before && "series" in before ? before : undefined, plots);
    readout.attach({ chart, plot: frame });
    legend.replaceChildren(frame.title && html("b", {}, frame.title), ...frame.legend.map(legendEntry));
    const earlier = previous.split(",").flatMap((position, k) => {
      const { label, names } = controls[k];
      return position === shown.split(",")[k] ? [] : `${label}: ${names[Number(position)]}`;
    });
    say(faint, hasFaint ? `The faint lines are for the setting before. ${earlier.join("; ")}.` : "Point at the plot, or touch it, to read values.");
  }

  /** @param {string} key */
  function show(key) {
    if (key !== shown) [previous, shown] = [shown, key];
    draw();
  }

  function update() {
    if (!kernel) return show(positions.join());
    if (asked !== null) return; // one request at a time, however fast a slider is dragged
    asked = positions.join();
    assign(root, { "aria-busy": "true" });
    kernel.send([...positions]);
  }

  kernel?.listen(({ key, frame, last }) => {
    if (key !== asked) return; // it is for another view of the same widget
    frames[key] = frame;
    show(key);
    if (!last) return;
    asked = null;
    assign(root, { "aria-busy": false });
    if (key !== positions.join()) update();
  });

  const inputs = controls.map((control, k) => {
    const move = (/** @type {number} */ position) => {
      positions[k] = position;
      update();
    };
    return control.isChoice ? choice(control, move) : slider([control.label], control.names, control.start, move);
  });
  root.append(...inputs, legend, readout.element, faint, note, kernel && simulates ? button("Simulate again", update) : "");
  draw();
  onResize(root, draw);
}
