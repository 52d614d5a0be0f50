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
 * @property {boolean} isRandom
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
  return !system.lookup && !system.capacity && loadOf(system) >= 1 - 1e-14;
}

/** @param {System} system */
export function isLossy(system) {
  return flow(system, ({ loss }) => loss) > 0;
}

/**
 * Roughly how many arrivals a first-come queue takes to forget its length.
 * @param {System} system
 */
export function memory(system) {
  const { times } = system, load = loadOf(system), total = totalRate(system), capacity = system.capacity ?? Infinity;
  // The variance of the work that arrives, in units of the mean service time, for each arrival.
  const work = flow(system, ({ gap, service }) => {
    const burstiness = gap === null ? 1 : Number(times[gap].meanSquare) / Number(times[gap].mean) ** 2 - 1;
    return Number(times[service].meanSquare) + (burstiness - 1) * Number(times[service].mean) ** 2;
  });
  const spread = (work * total) / load ** 2;
  if (system.lookup || capacity === 1 || !Number.isFinite(spread)) return 0;
  const wandering = spread / Math.max(Math.abs(1 - load), 1 / capacity) ** 2;
  return Math.max(wandering, load > 1 ? (capacity * load) / Math.max(load - 1, 1 / capacity) / 5 : 0);
}

const PHASES = 1000; // two clocks that have met in so many ways have met in nearly all

/**
 * Roughly how many arrivals it takes for the periodic sources to start, and to meet in every way that they will.
 * @param {System} system
 */
export function cycle(system) {
  const { rates, links } = system, clocks = rates.filter((_, k) => links[k].offset !== null);
  const beats = clocks.flatMap((rate, k) => clocks.slice(k + 1).map((other) => beat(rate, other)));
  return totalRate(system) * Math.max(0, ...beats, ...links.map(({ offset }) => offset ?? 0));
}

/**
 * The time after which two clocks are in step again, or very nearly. It is Euclid's algorithm.
 * @param {number} rate
 * @param {number} other
 */
function beat(rate, other) {
  const slower = Math.min(rate, other);
  let [long, short] = [slower, Math.max(rate, other) % slower], [before, ticks] = [0, 1];
  while (ticks < PHASES && short > 1e-14 * ticks * Math.max(rate, other)) {
    const times = Math.floor(long / short + 1e-6); // rounding must not leave it one short
    [long, short] = [short, long - times * short];
    [before, ticks] = [ticks, times * ticks + before];
  }
  return ticks / slower;
}
