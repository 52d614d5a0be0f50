// Takes a simulator one event at a time, and remembers enough of the recent past to draw it.
import { Simulator } from "../engine/simulator.js";

/** @typedef {import("../engine/simulator.js").Packet} Packet */

/**
 * @typedef {object} Happening
 * @property {number} time
 * @property {boolean} isArrival Otherwise a service ended.
 * @property {Packet} packet The one that arrived, or whose service ended.
 * @property {boolean} isLost Whether it then failed to reach the monitor.
 * @property {number} choice Which of the policy's outcomes an arrival drew.
 * @property {number} place Where an arrival stands now, or -1 if it was dropped.
 * @property {Packet[]} before
 * @property {Packet[]} after
 * @property {Packet[]} displaced The older packets that an arrival threw out.
 * @property {number} held The stamp that the monitor had for this source just before.
 */

// No policy but first come, first served holds more, and that one never touches an older packet.
const MOST_FOLLOWED = 501;

/**
 * A stamp alone will not tell two packets apart, since two sources can send at one instant.
 * @param {Packet} packet
 */
export function keyOf({ source, born }) {
  return `${source} ${born}`;
}

export class Playback {
  /**
   * @param {import("../engine/system.js").System} system
   * @param {number} span How much of the past to keep.
   * @param {(happening: Happening) => void} notice
   */
  constructor(system, span, notice) {
    this.simulator = new Simulator(system);
    this.span = span;
    this.notice = notice;
    /** @type {{time: number, born: number}[][]} The fresh deliveries of each source. */
    this.deliveries = [];
    /** @type {(Packet & {time: number})[]} */
    this.lost = [];
    this.forget();
  }

  /** The simulator has run on by itself, so the past is unknown. */
  forget() {
    const { heard, freshest } = this.simulator;
    this.deliveries = [...heard].map((time, source) => [{ time, born: freshest[source] }]);
    this.lost = [];
  }

  step() {
    const simulator = this.simulator, { endsNext } = simulator;
    if (endsNext) simulator.reachEnd();
    this.happen(endsNext ? null : simulator.reachArrival());
  }

  /** @param {number} duration */
  advance(duration) {
    const simulator = this.simulator, until = simulator.now + duration;
    while (simulator.nextEvent < until) this.step();
    simulator.now = until;
  }

  /**
   * The reader's own event. A little time passes first, with all else held back, so that its stamp is new.
   * A packet sent by hand is an extra one, and its source keeps to its own schedule.
   * @param {number | null} source The source that sends, or null to end the service.
   */
  byHand(source) {
    this.simulator.hold(Math.min(this.simulator.system.typical / 2, this.span / 20));
    this.happen(source);
  }

  /** @param {number | null} source */
  happen(source) {
    const simulator = this.simulator, { now: time, length } = simulator, before = simulator.packets(MOST_FOLLOWED);
    const packet = source === null ? before[0] : { source, born: time }, held = simulator.freshest[packet.source];
    const isLost = source === null && simulator.finish(), choice = source === null ? 0 : simulator.arrive(source);
    const after = simulator.packets(MOST_FOLLOWED), keys = after.map(keyOf), kept = new Set(keys);
    const place = simulator.length > Math.max(length, MOST_FOLLOWED) ? length : keys.indexOf(keyOf(packet));
    const displaced = source === null ? [] : before.filter((old) => !kept.has(keyOf(old)));
    if (isLost) {
      this.lost = [...this.lost.filter((old) => old.time > time - this.span), { ...packet, time }];
    } else if (source === null && packet.born > held) {
      const own = this.deliveries[packet.source];
      own.push({ time, born: packet.born });
      while (own[1].time < time - this.span) own.shift();
    }
    this.notice({ time, isArrival: source !== null, packet, isLost, choice, place, before, after, displaced, held });
  }
}
