// A system as Python hands it over, and what can be said of it before it runs. Sources count from 0.

/**
 * A policy, recorded for every queue that it can reach. Queue 0 is the empty one.
 * @typedef {object} Lookup
 * @property {number[]} firstOutcome For each queue, and within that for each source.
 * @property {number[]} cumulative For each outcome: its probability, plus that of those before it.
 * @property {number[]} after For each outcome: the new queue.
 * @property {number[][]} places For each outcome: where each packet stood before, with the arrival last.
 * @property {number[]} afterDeparture For each queue.
 */

/**
 * @typedef {object} Link What becomes of one source's packets.
 * @property {number | null} gap Its place in `times`, or null for a Poisson source. It is stretched to suit the rate.
 * @property {number | null} offset When a periodic source first sends.
 * @property {number} service Its place in `times`.
 * @property {number} loss
 * @property {{age: string | null, peak: string | null}} doubts Why a mean can have no error bar, at any rates.
 */

/**
 * @typedef {object} System
 * @property {number[]} rates
 * @property {Link[]} links
 * @property {import("./times.js").Time[]} times
 * @property {number} typical A finite time of the same order as most service times.
 * @property {boolean} isClockwork Whether nothing is left to chance, unless it be the loss.
 * @property {number | string} longestHold Bounds the mean square of the time for which one packet keeps the others
 *   waiting, in squared gaps of its source. It is 0 if no source's packets block more than another's.
 * @property {Lookup} [lookup] Without one, the policy is first come, first served.
 * @property {number | null} [capacity]
 */

/**
 * The sum over the sources that send of the rate times a quantity.
 * @param {System} system
 * @param {(link: Link) => number | string} quantity
 */
function flow({ rates, links }, quantity) {
  return rates.reduce((sum, rate, k) => (rate ? sum + rate * Number(quantity(links[k])) : sum), 0);
}

/** @param {System} system */
export function totalRate(system) {
  return flow(system, () => 1);
}

/** @param {System} system */
export function loadOf(system) {
  return flow(system, ({ service }) => system.times[service].mean);
}

/** @param {System} system */
export function isOverloaded(system) {
  // At a load of exactly 1, it takes chance to make the queue grow.
  return !system.lookup && !system.capacity && loadOf(system) >= 1 + (system.isClockwork ? 1e-14 : -1e-14);
}

/** @param {System} system */
export function isLossy(system) {
  return flow(system, ({ loss }) => loss) > 0;
}

/** @param {System} system */
export function isRandom(system) {
  return !system.isClockwork || flow(system, ({ loss }) => loss * (1 - loss)) > 0;
}

/**
 * The variance of a source's gaps, over the square of their mean.
 * @param {System} system
 * @param {Link} link
 */
export function burstiness({ times }, { gap, offset }) {
  if (gap === null) return 1;
  return offset === null ? Math.max(Number(times[gap].meanSquare) / Number(times[gap].mean) ** 2 - 1, 1e-16) : 0;
}

/**
 * Another source whose packets are too rare to be seen in a run, yet hold the server long enough to matter, or -1.
 * @param {System} system
 * @param {number} source
 * @param {number} packets
 */
export function rareBlocker(system, source, packets) {
  const { rates, links, times } = system, total = totalRate(system);
  const scale = 1 / rates[source] + Number(times[links[source].service].mean);
  return links.findIndex(({ service }, other) => {
    const sent = (packets * rates[other]) / total;
    const lift = rates[other] * Math.min(Number(times[service].meanSquare), Number(system.longestHold) / rates[other] ** 2);
    return other !== source && sent < 64 && scale * Math.sqrt(Math.max(sent, 1) / packets) < lift && lift < Infinity;
  });
}

/**
 * Roughly how many arrivals a first-come queue takes to forget its length.
 * @param {System} system
 */
export function memory(system) {
  const { times } = system, load = loadOf(system), total = totalRate(system), capacity = system.capacity ?? Infinity;
  // The variance of the work that arrives, in units of the mean service time, for each arrival.
  const work = flow(system, (link) => {
    const { mean, meanSquare } = times[link.service], gaps = burstiness(system, link);
    return Number(meanSquare) + (gaps < Infinity ? gaps - 1 : 0) * Number(mean) ** 2;
  });
  const spread = (work * total) / load ** 2;
  if (system.lookup || capacity === 1 || !Number.isFinite(spread) || (system.isClockwork && capacity === Infinity)) return 0;
  const wandering = spread / Math.max(Math.abs(1 - load), 1 / capacity) ** 2;
  return Math.max(wandering, load > 1 ? (capacity * load) / Math.max(load - 1, 1 / capacity) / 5 : 0);
}
