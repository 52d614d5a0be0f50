// Takes a simulator one event at a time, and remembers enough of the recent past to draw it.
import { Simulator } from "../engine/simulator.js";

/** @typedef {import("../engine/simulator.js").Packet} Packet */

/**
 * @typedef {object} Happening
 * @property {number} time
 * @property {boolean} isArrival Otherwise a service ended.
 * @property {Packet} packet The one that arrived, or was delivered.
 * @property {number} choice Which of the policy's outcomes an arrival drew.
 * @property {number} place Where an arrival stands now, or -1 if it was dropped.
 * @property {Packet[]} before
 * @property {Packet[]} after
 * @property {Packet[]} displaced The older packets that an arrival threw out.
 * @property {number} held The stamp that the monitor had for this source just before.
 */

// No policy but first come, first served holds more, and that one never touches an older packet.
const MOST_FOLLOWED = 501;

export class Playback {
  /**
   * @param {import("../engine/simulator.js").System} system
   * @param {number} span How much of the past to keep.
   * @param {(happening: Happening) => void} notice
   */
  constructor(system, span, notice) {
    this.simulator = new Simulator(system);
    this.span = span;
    this.notice = notice;
    /** @type {{time: number, born: number}[][]} The fresh deliveries of each source. */
    this.deliveries = [];
    this.forget();
  }

  /** The simulator has run on by itself, so the past is unknown. */
  forget() {
    const { heard, freshest } = this.simulator;
    this.deliveries = [...heard].map((time, source) => [{ time, born: freshest[source] }]);
  }

  step() {
    const simulator = this.simulator, isArrival = simulator.nextArrival < simulator.serviceEnd;
    simulator.now = Math.min(simulator.nextArrival, simulator.serviceEnd);
    this.happen(isArrival ? simulator.random.pick(simulator.shares) : null);
  }

  /** @param {number} duration */
  advance(duration) {
    const simulator = this.simulator, until = simulator.now + duration;
    while (Math.min(simulator.nextArrival, simulator.serviceEnd) < until) this.step();
    simulator.now = until;
  }

  /**
   * The reader's own event. A little time passes first, with chance held back, so that no two stamps are equal.
   * @param {number | null} source The source that sends, or null to end the service.
   */
  byHand(source) {
    const simulator = this.simulator, pause = Math.min(simulator.system.service.typical / 2, this.span / 20);
    simulator.now += pause;
    simulator.serviceEnd += pause;
    simulator.nextArrival += pause;
    this.happen(source);
  }

  /** @param {number | null} source */
  happen(source) {
    const simulator = this.simulator, { now: time, length } = simulator, before = simulator.packets(MOST_FOLLOWED);
    const packet = source === null ? before[0] : { source, born: time }, held = simulator.freshest[packet.source];
    let choice = 0;
    if (source === null) simulator.deliver();
    else choice = simulator.arrive(source);
    const after = simulator.packets(MOST_FOLLOWED), stamps = after.map(({ born }) => born), kept = new Set(stamps);
    const place = simulator.length > Math.max(length, MOST_FOLLOWED) ? length : stamps.indexOf(packet.born);
    const displaced = source === null ? [] : before.filter(({ born }) => !kept.has(born));
    if (source === null && packet.born > held) {
      const own = this.deliveries[packet.source];
      own.push({ time, born: packet.born });
      while (own[1].time < time - this.span) own.shift();
    }
    this.notice({ time, isArrival: source !== null, packet, choice, place, before, after, displaced, held });
  }
}
