// The sources, the waiting room, the server and the monitor, with each packet carrying its age.
import { arrowhead, assign, fit, label, say, svg } from "../browser/dom.js";
import { grouped, ticking } from "../browser/format.js";
import { isLossy } from "../engine/system.js";
import { keyOf } from "./playback.js";

/** @typedef {import("./playback.js").Packet} Packet */

const HEIGHT = 136, LANE = 60, BIN = 112, SLOT = 40;
const MOST_ROWS = 4; // of sources, and of ages on the monitor
const LINGER_MS = 700; // how long a packet that has left is still drawn

/** @type {Record<string, string>} */
const EPITAPHS = { dropped: "✕ dropped", replaced: "✕ replaced", lost: "lost" };

export class Stage {
  /** @param {import("./player.js").Source[]} sources */
  constructor(sources) {
    this.sources = sources;
    this.scenery = svg("g");
    this.readings = svg("g");
    this.cast = svg("g");
    const description = "Sources send packets to a server, and on to a monitor. Each packet shows its age.";
    this.element = svg("svg", { class: "aoi-drawing aoi-stage", role: "img", "aria-label": description }, this.scenery, this.readings, this.cast);
    /** @type {Map<string, SVGGElement>} The picture of each packet, by its key. */
    this.pictures = new Map();
    /** @type {{packet: Packet, place: number, fate: string, time: number, at: number}[]} */
    this.leaving = [];
    this.lastEvent = 0;
    this.plan = { key: "", slots: 0, left: 0, server: 0, monitor: 0 };
  }

  clear() {
    this.leaving = [];
    this.pictures.clear();
    this.cast.replaceChildren();
  }

  /** @param {import("./playback.js").Happening} happening */
  notice({ time, isArrival, packet, isLost, place, before, displaced }) {
    const at = performance.now();
    this.lastEvent = time;
    this.leaving = this.leaving.filter((gone) => at - gone.at < LINGER_MS).slice(-3);
    if (!isArrival) this.leaving.push({ packet, place: 0, fate: isLost ? "lost" : "delivered", time, at });
    else if (place < 0) this.leaving.push({ packet, place: Infinity, fate: "dropped", time, at });
    for (const old of displaced) {
      this.leaving.push({ packet: old, place: before.indexOf(old), fate: old === before[place] ? "replaced" : "dropped", time, at });
    }
  }

  /** @param {number} order */
  rowOf(order) {
    const rows = Math.min(this.sources.length, MOST_ROWS);
    return order < rows ? LANE + (order - (rows - 1) / 2) * (rows > 3 ? 21 : 26) : LANE;
  }

  /** @param {number} place 0 is the server. */
  spot(place) {
    const { slots, server } = this.plan;
    return place ? server - 8 - SLOT * Math.min(place, slots + 1) : server;
  }

  /** @param {import("../engine/system.js").System} system */
  build(system) {
    const { lookup, capacity } = system, lossy = isLossy(system), width = fit(this.element, HEIGHT);
    const room = (lookup?.places.reduce((most, places) => Math.max(most, places.length), 1) ?? capacity ?? Infinity) - 1;
    if (this.plan.key === `${width} ${room}`) return;
    const slots = Math.min(room, 12, Math.floor((width - (lossy ? 240 : 200)) / SLOT)); // a lost packet needs room to fall
    const gap = Math.min(90, (width - 166 - SLOT * slots) / 2), left = (width - 166 - SLOT * slots - 2 * gap) / 2;
    const entrance = left + 36 + gap, server = entrance + SLOT * slots + 28, monitor = server + 28 + gap;
    this.plan = { key: `${width} ${room}`, slots, left, server, monitor };
    /** @type {(from: number[], to: number[], dashes?: string | false) => SVGElement[]} */
    const arrow = (from, to, dashes) => [svg("path", { d: `M${from}L${to}`, "stroke-dasharray": dashes }), arrowhead(from, to)];
    const shown = this.sources.slice(0, MOST_ROWS), tall = Math.max(40, this.rowOf(shown.length - 1) - this.rowOf(0) + 24);
    const caption = (/** @type {number} */ x, /** @type {string} */ words) => label(x, 8, words, { class: "aoi-small" });
    this.scenery.replaceChildren(
      caption(left + 24, shown.length > 1 ? "sources" : "source"),
      caption(server, "server"),
      caption(monitor + 37, "monitor"),
      slots ? caption(entrance + (SLOT * slots) / 2, "waiting") : "",
      ...shown.flatMap(({ index, colour }, order) => [
        svg("circle", { cx: left + 24, cy: this.rowOf(order), r: 10, class: "aoi-tinted", style: `--aoi-tint:${colour}` }),
        label(left + 24, this.rowOf(order), String(index + 1)),
        ...arrow([left + 36, this.rowOf(order)], [entrance - 2, LANE + (this.rowOf(order) - LANE) / 2]),
      ]),
      this.sources.length > MOST_ROWS ? label(left + 24, BIN, `+${this.sources.length - MOST_ROWS}`) : "",
      ...Array.from({ length: slots }, (_, k) =>
        svg("rect", { x: entrance + SLOT * k, y: LANE - 22, width: SLOT, height: 44, "stroke-dasharray": k === 0 && room > slots && "2 3" }),
      ),
      svg("circle", { cx: server, cy: LANE, r: 27, "stroke-width": 1.5 }),
      ...arrow([server + 28, LANE], [monitor - 2, LANE], lossy && "4 3"),
      svg("rect", { x: monitor, y: LANE - tall / 2, width: 73, height: tall, rx: 4, "stroke-width": 1.5 }),
    );
  }

  /**
   * @param {import("./playback.js").Playback} playback
   * @param {boolean} paused
   */
  draw({ simulator }, paused) {
    const { now, system, length } = simulator, unit = system.typical;
    this.build(system);
    const { slots, server, monitor } = this.plan, unseen = length - 1 - slots;
    const progress = length ? Math.min(1, (now - simulator.serviceStart) / (simulator.serviceEnd.time - simulator.serviceStart)) : 0;
    const ring = { cx: server, cy: LANE, r: 27, pathLength: 1, transform: `rotate(-90 ${server} ${LANE})` };
    this.readings.replaceChildren(
      progress > 0 ? svg("circle", { ...ring, class: "aoi-progress", "stroke-dasharray": `${progress} 1` }) : "",
      unseen > 0 ? label(this.spot(slots) - SLOT / 2, LANE + 32, `and ${grouped(unseen)} more`, { "text-anchor": "start", class: "aoi-small" }) : "",
      ...this.sources.slice(0, MOST_ROWS).flatMap(({ index, colour }, order) => [
        svg("circle", { cx: monitor + 13, cy: this.rowOf(order), r: 8, class: "aoi-tinted", style: `--aoi-tint:${colour}` }),
        label(monitor + 13, this.rowOf(order), String(index + 1), { class: "aoi-small" }),
        label(monitor + 67, this.rowOf(order), ticking(now - simulator.freshest[index], unit), { "text-anchor": "end", "font-weight": 600 }),
      ]),
    );

    const drawn = new Set();
    const put = (/** @type {Packet} */ packet, /** @type {number[]} */ [x, y], /** @type {string} */ fate, /** @type {number} */ time) => {
      const picture = this.pictures.get(keyOf(packet)) ?? this.enter(packet, packet.born >= this.lastEvent ? null : [x, y]);
      picture.style.transform = `translate(${x}px,${y}px)`;
      assign(picture, { "data-fate": fate });
      say(picture.children[2], ticking(time - packet.born, unit));
      say(picture.children[3], EPITAPHS[fate] ?? "");
      drawn.add(keyOf(packet));
    };
    simulator.packets(slots + 1).forEach((packet, place) => put(packet, [this.spot(place), LANE], place ? "waiting" : "served", now));
    for (const { packet, place, fate, time, at } of this.leaving) {
      const lingers = performance.now() - at < LINGER_MS, isCurrent = time === now || (time === this.lastEvent && lingers);
      if (fate === "delivered") {
        put(packet, [monitor + 20, LANE], fate, time);
      } else if (fate !== "lost") {
        if (isCurrent) put(packet, [Math.max(this.spot(place), 32), BIN - 6], fate, time);
      } else if (isCurrent || (lingers && !paused)) {
        // It outlasts the next event, or it would vanish just as a delivered packet does.
        const midway = (server + 26 + monitor) / 2;
        put(packet, [midway, BIN - 6], fate, time);
        this.readings.append(svg("path", { class: "aoi-break", d: `M${midway - 7},${LANE - 7}l14,14m0,-14l-14,14` }));
      }
    }
    for (const [key, picture] of this.pictures) {
      if (drawn.has(key)) continue;
      picture.remove();
      this.pictures.delete(key);
    }
  }

  /**
   * @param {Packet} packet
   * @param {number[] | null} spot Where it appears. A new arrival has none, and comes from its source.
   */
  enter(packet, spot) {
    const order = this.sources.findIndex(({ index }) => index === packet.source);
    const [x, y] = spot ?? [this.plan.left + 24, this.rowOf(order)];
    const picture = svg(
      "g",
      { class: "aoi-packet", style: `--aoi-tint:${this.sources[order].colour};transform:translate(${x}px,${y}px)` },
      svg("rect", { x: -17, y: -16, width: 34, height: 32, rx: 5, class: "aoi-tinted" }),
      label(0, -8, this.sources.length > 1 ? `#${packet.source + 1}` : "age", { class: "aoi-tiny" }),
      label(0, 6, "", { "font-weight": 600 }),
      label(0, 23, "", { class: "aoi-small" }),
    );
    this.cast.append(picture);
    this.pictures.set(keyOf(packet), picture);
    picture.getBoundingClientRect(); // it must be laid out here before it can glide from here
    return picture;
  }
}
