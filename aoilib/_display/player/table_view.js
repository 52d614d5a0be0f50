// The SHS table, with the row that just fired lit, and its reset drawn as clocks being copied.
import { arrowhead, fit, grid, html, label, row, svg } from "../browser/dom.js";
import { ticking } from "../browser/format.js";
import { clockName, moveName } from "./follower.js";

const HEIGHT = 150, BEFORE = 38, AFTER = 112, RADIUS = 19;

export class TableView {
  /** @param {import("./follower.js").ChainData} chain */
  constructor(chain) {
    this.chain = chain;
    this.rows = chain.rows.map((one, k) => row(String(k + 1), moveName(chain, one), one.symbol, `[${one.reset.map(clockName).join(", ")}]`));
    this.table = grid("The table of transitions", ["row", "move", "rate", "new x"], this.rows);
    this.table.classList.add("aoi-rows");
    this.drawing = svg("svg", { class: "aoi-drawing", role: "img", "aria-label": "The clocks just before the last event and now. An arrow is a copy." });
    this.caption = html("p", { class: "aoi-caption" });
    this.clocks = html("div", { class: "aoi-clocks" }, this.drawing, this.caption);
    /** @type {HTMLElement | undefined} */
    this.lit = undefined;
  }

  /**
   * @param {import("./follower.js").Follower} follower
   * @param {number} now
   * @param {number} unit
   */
  draw(follower, now, unit) {
    this.light(follower.row === undefined ? undefined : this.rows[follower.row]);
    const count = follower.clocks.length, width = fit(this.drawing, HEIGHT), pitch = Math.min(76, (width - 70) / count);
    const left = (width - 70 - pitch * count) / 2, spot = (/** @type {number} */ clock) => left + 70 + pitch * (clock + 0.5);
    const fired = follower.row === undefined ? null : this.chain.rows[follower.row];
    const reset = fired?.reset ?? follower.clocks.map((_, clock) => clock), running = this.chain.growth[follower.state];
    const dial = (/** @type {number} */ clock, /** @type {number} */ y, /** @type {number} */ value, /** @type {boolean} */ runs) => {
      const turn = Number.isNaN(value) ? 0 : (90 * value) / unit;
      return svg(
        "g",
        { transform: `translate(${spot(clock)},${y}) scale(${Math.min(1, pitch / 42)})` },
        svg("circle", { r: RADIUS, "stroke-dasharray": !runs && "2 3" }),
        svg("path", { d: `M0,${-RADIUS}v6`, class: "aoi-progress", transform: `rotate(${turn % 360})` }),
        label(0, 0, ticking(value, unit), { "font-weight": 600 }),
      );
    };
    this.drawing.replaceChildren(
      label(left + 62, BEFORE, "before", { "text-anchor": "end" }),
      label(left + 62, AFTER, "now", { "text-anchor": "end" }),
      ...follower.clocksAt(now).flatMap((value, clock) => [
        label(spot(clock), 8, clockName(clock)),
        label(spot(clock), HEIGHT - 9, clockName(clock)),
        dial(clock, BEFORE, follower.before[clock], this.chain.growth[fired?.origin ?? follower.state][clock] === 1),
        dial(clock, AFTER, value, running[clock] === 1),
      ]),
      ...reset.map((copied, clock) => {
        const to = [spot(clock), AFTER - RADIUS - 1], from = copied === null ? [to[0], to[1] - 13] : [spot(copied), BEFORE + RADIUS + 1];
        const zero = copied === null ? label(from[0], from[1] - 8, "0", { class: "aoi-halo", "font-weight": 600 }) : "";
        return svg("g", copied === clock ? { opacity: 0.5 } : { class: "aoi-lit" }, svg("path", { d: `M${from}L${to}` }), arrowhead(from, to), zero);
      }),
    );
    const changes = reset.flatMap((copied, clock) =>
      copied === clock ? [] : `${clockName(clock)} ${copied === null ? "is set to 0" : `copies ${clockName(copied)}`}`,
    );
    this.caption.textContent = follower.row === undefined
      ? "No row has fired, so each clock keeps its value. A dotted clock is at rest."
      : `Row ${follower.row + 1}: ${changes.join(", ") || "each clock keeps its value"}. A dotted clock is at rest.`;
  }

  /** @param {HTMLElement | undefined} line */
  light(line) {
    if (line === this.lit) return;
    this.lit?.classList.remove("aoi-lit");
    line?.classList.add("aoi-lit");
    this.lit = line;
    if (line) this.table.scrollTop = line.offsetTop - this.table.clientHeight / 2;
  }
}
