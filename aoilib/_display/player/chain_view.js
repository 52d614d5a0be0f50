// The Markov chain, with each state drawn as a little queue, and the present one lit.
import { arrowhead, label, svg } from "../browser/dom.js";

/** @typedef {import("./follower.js").ChainData} ChainData */

const CELL = 14, TALL = 42;

export class ChainView {
  /**
   * @param {ChainData} chain
   * @param {import("./player.js").Source[]} sources
   */
  constructor(chain, sources) {
    this.chain = chain;
    const cells = Math.max(1, ...chain.states.map(({ queue }) => queue.length));
    this.wide = Math.max(46, CELL * cells + 14, 7 * Math.max(...chain.states.map(({ name }) => name.length)) + 8);
    const columns = [...new Set(chain.states.map(({ place }) => place[0]))];
    const pitch = this.wide + (columns.length > 3 ? 44 : 76);
    this.spots = chain.states.map(({ place: [x, y] }) => [columns.indexOf(x) * pitch, -y * 92]);
    this.nodes = chain.states.map((state, k) => this.node(state, this.spots[k], cells, sources));
    /** @type {Map<string, SVGGElement>} */
    this.arrows = new Map();
    for (const { origin, target } of chain.rows) {
      if (!this.arrows.has(`${origin} ${target}`)) this.arrows.set(`${origin} ${target}`, this.arrow(origin, target));
    }
    const heights = this.spots.map(([, y]) => y), top = Math.min(...heights) - 62;
    const width = (columns.length - 1) * pitch + this.wide + 24;
    const height = Math.max(...heights) + (Math.max(...heights) > 0 ? 62 : 48) - top;
    const frame = { viewBox: `${-this.wide / 2 - 12} ${top} ${width} ${height}`, style: `max-width:${width / 14}em` };
    this.element = svg("svg", { class: "aoi-drawing aoi-chain", role: "img", ...frame }, ...this.arrows.values(), ...this.nodes);
  }

  /**
   * @param {ChainData["states"][0]} state
   * @param {number[]} spot
   * @param {number} cells
   * @param {import("./player.js").Source[]} sources
   */
  node({ name, queue }, spot, cells, sources) {
    const places = Array.from({ length: cells }, (_, place) => {
      const x = CELL * (cells / 2 - place - 0.5), source = queue[place];
      const colour = sources.find(({ index }) => index === source)?.colour ?? "#8c8c8c";
      const look = place < queue.length ? { class: "aoi-tinted", style: `--aoi-tint:${colour}` } : { opacity: 0.45 };
      const box = svg("rect", { x: x - 6, y: -15, width: 12, height: 13, rx: place ? 1 : 6, ...look });
      return [box, typeof source === "number" ? label(x, -8.5, String(source + 1), { class: "aoi-tiny" }) : ""];
    });
    const outline = svg("rect", { x: -this.wide / 2, y: -TALL / 2, width: this.wide, height: TALL, rx: 9, class: "aoi-state" });
    return svg("g", { transform: `translate(${spot})` }, outline, ...places.flat(), label(0, 10, name));
  }

  /**
   * @param {number} origin
   * @param {number} target
   */
  arrow(origin, target) {
    const { rows, states } = this.chain, [x, y] = this.spots[origin], [endX, endY] = this.spots[target];
    let points, at;
    if (origin === target) {
      const side = y > 0 ? 1 : -1, angles = Array.from({ length: 40 }, (_, k) => (k * Math.PI) / 20);
      points = angles.map((angle) => [x - 11 * Math.sin(angle), y + side * (30 - 12 * Math.cos(angle))]);
      at = [x, y + side * 52];
    } else {
      const length = Math.hypot(endX - x, endY - y), left = [(endY - y) / length, (x - endX) / length];
      const along = (/** @type {number} */ t, /** @type {number} */ aside) => [x + t * (endX - x) + aside * left[0], y + t * (endY - y) + aside * left[1]];
      const steps = Array.from({ length: 81 }, (_, k) => k / 80);
      const blocked = steps.some((t) => this.spots.some((_, k) => k !== origin && k !== target && this.covers(k, along(t, 0))));
      const bend = blocked ? 40 : rows.some((row) => row.origin === target && row.target === origin) ? 11 : 0;
      points = steps.map((t) => along(t, 4 * t * (1 - t) * bend));
      // Straight diagonals cross in the middle, and bent ones crowd together near the centre line.
      const share = y === endY ? 0.5 : bend && Math.abs(endY) > Math.abs(y) ? 0.66 : 0.34;
      at = along(share, 4 * share * (1 - share) * bend + 11);
    }
    const seen = points.filter((point) => !this.covers(origin, point) && !this.covers(target, point));
    const symbols = rows.filter((row) => row.origin === origin && row.target === target).map(({ symbol }) => symbol);
    const name = label(at[0], at[1], symbols.join(", "), { class: `aoi-halo${states.length > 8 ? " aoi-when-lit" : ""}` });
    return svg("g", {}, svg("path", { d: `M${seen.join("L")}` }), arrowhead(seen[seen.length - 4], seen[seen.length - 1]), name);
  }

  /**
   * @param {number} state
   * @param {number[]} point
   */
  covers(state, [x, y]) {
    return Math.abs(x - this.spots[state][0]) < this.wide / 2 + 1 && Math.abs(y - this.spots[state][1]) < TALL / 2 + 1;
  }

  /** @param {import("./follower.js").Follower} follower */
  draw({ state, row }) {
    const fired = row === undefined ? null : this.chain.rows[row];
    this.nodes.forEach((node, k) => node.classList.toggle("aoi-lit", k === state));
    this.arrows.forEach((arrow, ends) => arrow.classList.toggle("aoi-lit", ends === `${fired?.origin} ${fired?.target}`));
    this.element.setAttribute("aria-label", `The Markov chain. It is in state ${this.chain.states[state].name}.`);
  }
}
