// When the next packet comes, and from which source.
import { shares } from "./random.js";
import { drawing } from "./times.js";

/** Times whose ratio is at most this are one instant, parted only by rounding. */
export const TIE = 1 + 2 ** -48;

/** A time that keeps what rounding takes from each sum, as in Kahan's method, so that ties last for a whole run. */
export class Timer {
  constructor() {
    this.time = Infinity;
    this.rest = 0;
  }

  /**
   * @param {number} start
   * @param {number} duration It includes the `rest` of the timer that gave the start.
   */
  set(start, duration) {
    this.time = start + duration;
    this.rest = duration - (this.time - start);
  }

  /** @param {number} duration */
  delay(duration) {
    if (this.time < Infinity) this.set(this.time, duration + this.rest);
  }
}

/** @typedef {{source: number, timer: Timer, draw: () => number, stretch: number}} Sender */

/**
 * @param {Sender} one
 * @param {Sender} other
 */
function precedes(one, other) {
  // The later source is put off by the width of a tie. A branch here would often be mispredicted.
  const sign = ((one.source - other.source) >> 31) | 1, { time } = one.timer;
  return time + sign * (time * (TIE - 1) + 1e-300) < other.timer.time;
}

/** The Poisson sources are merged into one stream. The others stand in a heap, with the next to send on top. */
export class Arrivals {
  /**
   * @param {import("./system.js").System} system
   * @param {import("./random.js").Random} random
   */
  constructor({ rates, links, times }, random) {
    this.links = links;
    this.random = random;
    const draws = times.map((time) => drawing(time, random));
    /** @type {Sender[]} */
    this.heap = links.flatMap(({ gap, offset }, source) => {
      if (gap === null) return [];
      const timer = new Timer(), draw = draws[gap], stretch = 1 / (rates[source] * Number(times[gap].mean));
      timer.set(0, offset ?? stretch * draw());
      return [{ source, timer, draw, stretch }];
    });
    this.heap.sort((one, other) => (precedes(one, other) ? -1 : 1));
    this.shares = shares(rates);
    this.poissonRate = 0;
    this.nextPoisson = Infinity;
    this.nextTimed = this.heap[0]?.timer.time ?? Infinity;
    this.setPoissonRates(rates, 0);
  }

  /**
   * Poisson sources have no memory, so their next arrival can simply be drawn again.
   * @param {number[]} rates
   * @param {number} now
   */
  setPoissonRates(rates, now) {
    const own = rates.map((rate, source) => (this.links[source].gap === null ? rate : 0));
    this.shares = shares(own);
    this.poissonRate = own.reduce((a, b) => a + b);
    this.nextPoisson = now + this.random.exponential() / this.poissonRate;
  }

  /** The source of the arrival that is due. The one after it is drawn. */
  takePoisson() {
    const source = this.random.pick(this.shares);
    this.nextPoisson += this.random.exponential() / this.poissonRate;
    return source;
  }

  takeFromHeap() {
    const { heap } = this, sender = heap[0], { timer } = sender;
    // However short the gap, two packets of one source have different stamps.
    timer.set(timer.time, Math.max(sender.stretch * sender.draw(), timer.time * (TIE * TIE - 1)) + timer.rest);
    let place = 0;
    for (let child = 1; child < heap.length; child = 2 * place + 1) {
      if (child + 1 < heap.length) child += Number(precedes(heap[child + 1], heap[child]));
      if (precedes(sender, heap[child])) break;
      heap[place] = heap[child];
      place = child;
    }
    heap[place] = sender;
    this.nextTimed = heap[0].timer.time;
    return sender.source;
  }

  /**
   * Every source waits alike, so the periodic ones keep their offsets from each other.
   * @param {number} duration
   */
  delay(duration) {
    this.nextPoisson += duration;
    for (const { timer } of this.heap) timer.delay(duration);
    this.nextTimed = this.heap[0]?.timer.time ?? Infinity;
  }
}
