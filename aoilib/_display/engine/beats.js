// How long a run must be to see every way in which the sources that keep time meet each other.
import { burstiness, loadOf, totalRate } from "./system.js";

/** @typedef {{rate: number, wander: number}} Clock The variance of its ticks grows by `wander` in a unit of time. */

const PHASES = 1000; // two busy clocks that have met in so many ways have met in nearly all

/** @type {WeakMap<object, number>} */
const known = new WeakMap();

/**
 * Roughly how many arrivals it takes for every source to start, and for the slowest beat to pass.
 * @param {import("./system.js").System} system
 */
export function longestBeat(system) {
  if (!known.has(system)) {
    const { rates, links, times } = system, total = totalRate(system);
    const clocks = links.flatMap((link, k) => (link.gap === null ? [] : [{ rate: rates[k], wander: burstiness(system, link) / rates[k] }]));
    // A server that is never idle is one more clock.
    const isBusy = system.isClockwork && system.capacity !== 1 && loadOf(system) >= 1;
    const server = links.flatMap(({ service }, k) => (isBusy && rates[k] ? [{ rate: 1 / Number(times[service].mean), wander: 0 }] : []));
    const beats = clocks.flatMap((one, k) => [...clocks.slice(k + 1), ...server].map((other) => beat(one, other, total)));
    known.set(system, total * Math.max(0, ...beats, ...links.map(({ offset }) => offset ?? 0)));
  }
  return Number(known.get(system));
}

/**
 * The time until two clocks are in step again, or have wandered too far for that to matter. It is Euclid's algorithm.
 * @param {Clock} one
 * @param {Clock} other
 * @param {number} total The rate of all the sources.
 */
function beat(one, other, total) {
  const slower = Math.min(one.rate, other.rate), faster = Math.max(one.rate, other.rate), wander = one.wander + other.wander;
  const enough = Math.max(2, PHASES * Math.min(1, (2 * slower) / total));
  let [long, slip] = [slower, faster % slower], [before, ticks] = [0, 1];
  while (ticks < enough) {
    const isExact = slip <= 1e-14 * ticks * faster;
    if (isExact && !wander) break;
    const times = isExact ? Infinity : Math.floor(long / slip + 1e-6); // rounding must not leave it one short
    const blurred = 1 / (wander * (faster * ticks) ** 2);
    if (blurred < (times * ticks) / slower) return blurred;
    [long, slip] = [slip, long - times * slip];
    [before, ticks] = [ticks, times * ticks + before];
  }
  return ticks / slower;
}
