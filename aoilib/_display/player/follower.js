// Follows the simulated packets through an SHS table. The table's clocks change by its own rules alone.
import { subscript } from "../browser/format.js";

/** @typedef {import("../engine/solver.js").Row & {symbol: string, source: number | null}} NamedRow */

/**
 * @typedef {object} ChainData
 * @property {{name: string, place: number[], queue: (number | null)[], fires: Record<string, number>}[]} states
 * @property {NamedRow[]} rows
 * @property {number[][]} growth
 * @property {Record<string, number>} stateOf By each packet's source, and its rank in freshness if it is news.
 */

/** @param {number | null} clock */
export function clockName(clock) {
  return clock === null ? "0" : `x${subscript(clock)}`;
}

/**
 * @param {ChainData} chain
 * @param {NamedRow} row
 */
export function moveName(chain, row) {
  return `${chain.states[row.origin].name} → ${chain.states[row.target].name}`;
}

export class Follower {
  /**
   * Joins a run where it is. Until they are next reset, the clocks of the packets in it are unknown.
   * @param {ChainData} chain
   * @param {import("../engine/simulator.js").Simulator} simulator
   * @param {number} tracked
   */
  constructor(chain, simulator, tracked) {
    const packets = simulator.packets(Infinity), held = simulator.freshest[tracked];
    const news = packets.filter(({ source, born }) => source === tracked && born > held).sort((a, b) => a.born - b.born);
    this.chain = chain;
    this.state = chain.stateOf[packets.map((packet) => `${packet.source}:${news.indexOf(packet) + 1}`).join(" ")];
    this.since = simulator.now;
    this.clocks = chain.growth[0].map((_, clock) => (clock === 0 ? simulator.now - held : packets.length ? NaN : 0));
    this.before = this.clocks;
    /** @type {number | undefined} The row that the last event fired, if it has one. */
    this.row = undefined;
  }

  /** @param {number} time */
  clocksAt(time) {
    return this.clocks.map((value, clock) => value + this.chain.growth[this.state][clock] * (time - this.since));
  }

  /** @param {import("./playback.js").Happening} happening */
  notice({ time, isArrival, packet, choice }) {
    this.before = this.clocks = this.clocksAt(time);
    this.since = time;
    this.row = this.chain.states[this.state].fires[isArrival ? `${packet.source}:${choice}` : "done"];
    if (this.row === undefined) return;
    const { target, reset } = this.chain.rows[this.row];
    this.state = target;
    this.clocks = reset.map((clock) => (clock === null ? 0 : this.before[clock]));
  }
}
