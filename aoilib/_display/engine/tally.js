// Adds up the teeth of each source's sawtooth, and gives their means an error by batch means, as Python does.
import { grouped, short } from "../browser/format.js";
import { longestBeat } from "./beats.js";
import { isOverloaded, isRandom, loadOf, memory, rareBlocker } from "./system.js";

/** @typedef {{value: number, stderr: number, batches: number, caveat: string | null}} Estimate */

/** A run of a set length has this many stretches: a warm-up, and then the batches. */
export const STRETCHES = 65;

const SUMS = 4; // for each source: area, time, the total of the peaks, and their number
const FEWEST_STRETCHES = (STRETCHES + 1) / 2;
const PEAKS_PER_BATCH = 20;
const MEMORIES_PER_BATCH = 20;
const FEWEST_LOSSES = 64; // where they are all that is random

/**
 * A run with no set end merges its stretches in pairs whenever they are too many. So each batch, and
 * the warm-up too, stays a fixed share of the run.
 */
export class Tally {
  /** @param {number} sources */
  constructor(sources, packetsPerStretch = 16) {
    this.packetsPerStretch = packetsPerStretch;
    this.inStretch = 0;
    this.clock = 0; // when the last stretch was closed
    this.open = new Float64Array(SUMS * sources);
    /** @type {Float64Array[]} */
    this.closed = [];
  }

  get packets() {
    return this.closed.length * this.packetsPerStretch + this.inStretch;
  }

  /** @param {number} now */
  countArrival(now) {
    if (++this.inStretch >= this.packetsPerStretch) this.closeStretch(now);
  }

  /** @param {number} now */
  closeStretch(now) {
    this.clock = now;
    this.closed.push(this.open.slice());
    this.open.fill(0);
    this.inStretch = 0;
    if (this.closed.length > STRETCHES) {
      this.closed = this.closed.flatMap((sums, k, all) => (k % 2 ? [added([all[k - 1], sums])] : []));
      this.packetsPerStretch *= 2;
    }
  }

  /**
   * @param {number} source
   * @param {number} trough
   * @param {number} peak
   */
  addTooth(source, trough, peak) {
    const sums = this.open, at = SUMS * source;
    sums[at] += ((peak - trough) * (peak + trough)) / 2;
    sums[at + 1] += peak - trough;
    sums[at + 2] += peak;
    sums[at + 3] += 1;
  }

  /**
   * The mean age or the mean peak age. Its value is NaN until a tooth has been completed.
   * @param {import("./system.js").System} system
   * @param {number} source
   * @returns {Estimate}
   */
  estimate(system, source, peak = false) {
    const at = SUMS * source, above = at + (peak ? 2 : 0);
    const stretches = [...this.closed], warm = stretches.length >= FEWEST_STRETCHES;
    stretches.push(added([...stretches.splice(-1), this.open]));
    const batches = stretches.slice(warm ? 1 : 0), count = batches.length, total = added(batches);
    const value = total[above] / total[above + 1];
    const without = (/** @type {string} */ caveat) => ({ value, stderr: Infinity, batches: count, caveat });

    const { loss, doubts } = system.links[source], doubt = doubts[peak ? "peak" : "age"], load = loadOf(system);
    if (loss === 1) return without("all of its packets are lost, so its age grows for ever");
    if (isOverloaded(system)) return without(`at a load of ${short(load)} the queue grows for ever, and so does the mean`);
    if (doubt) return without(doubt);
    if (!warm || total[at + 3] < PEAKS_PER_BATCH * count || batches.some((sums) => !sums[at + 3])) {
      return without("there have been too few deliveries");
    }
    const needed = MEMORIES_PER_BATCH * memory(system);
    if (this.packetsPerStretch < needed) {
      return without(`a load of ${short(load, 4)} needs up to ${grouped(2 * STRETCHES * needed)} packets`);
    }
    const beat = longestBeat(system), blocker = rareBlocker(system, source, this.packets);
    if (this.packetsPerStretch < beat) {
      return without(`these periods and offsets need up to ${grouped(2 * STRETCHES * beat)} packets`);
    }
    if (blocker >= 0) return without(`source ${blocker + 1} has sent too few packets to show the effect of its long services`);
    if (system.isClockwork && loss > 0 && loss * total[at + 3] < FEWEST_LOSSES * (1 - loss)) return without("too few packets have been lost");

    // The jackknife: how the ratio moves as each batch is left out.
    const ratios = batches.map((sums) => (total[above] - sums[above]) / (total[above + 1] - sums[above + 1]));
    const centre = ratios.reduce((a, b) => a + b) / count, scatter = ratios.map((ratio) => ratio - centre);
    const spread = scatter.reduce((sum, gap) => sum + gap * gap, 0);
    const together = scatter.slice(1).reduce((sum, gap, k) => sum + gap * scatter[k], 0);
    const stderr = Math.sqrt((spread * (count - 1)) / count);
    // Even batches that are all alike leave the rounding of the clock, and the tooth at which the run was cut off.
    const rounding = Number.EPSILON * this.clock, oneTooth = value / total[at + 3];
    const isMereCutting = !isRandom(system) && stderr <= count * oneTooth;
    if (!isMereCutting && stderr > rounding && together > (3.6 / Math.sqrt(count)) * spread) {
      return without("successive stretches of the run are still correlated");
    }
    return { value, stderr: Math.max(stderr, rounding, oneTooth), batches: count, caveat: null };
  }
}

/** @param {Float64Array[]} stretches */
function added(stretches) {
  return stretches.reduce((total, sums) => total.map((value, k) => value + sums[k]));
}

const NORMAL_QUANTILES = { 0.95: 1.959963984540054, 0.9999: 3.890591886413094 };

/**
 * Half the width of a confidence interval. Student's quantile is a Cornish-Fisher series.
 * @param {Estimate} estimate
 * @param {keyof typeof NORMAL_QUANTILES} confidence
 */
export function halfWidth({ stderr, batches }, confidence) {
  const z = NORMAL_QUANTILES[confidence], freedom = Math.max(batches - 1, 1);
  const terms = [
    z,
    (z ** 3 + z) / 4,
    (5 * z ** 5 + 16 * z ** 3 + 3 * z) / 96,
    (3 * z ** 7 + 19 * z ** 5 + 17 * z ** 3 - 15 * z) / 384,
  ];
  return stderr * terms.reduce((sum, term, k) => sum + term / freedom ** k, 0);
}
