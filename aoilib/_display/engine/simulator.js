// Moves time-stamped packets through a server. It reads no SHS table and no formula. Sources count from 0.
import { Random, serviceTimes, shares } from "./random.js";
import { Tally } from "./tally.js";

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
 * @typedef {object} System
 * @property {number[]} rates
 * @property {import("./random.js").Service} service
 * @property {Lookup} [lookup] Without one, the policy is first come, first served.
 * @property {number | null} [capacity]
 * @property {{age: string | null, peak: string | null}} doubts Why a mean can have no error bar, at any rates.
 */

/** @typedef {{source: number, born: number}} Packet */

export class Simulator {
  /**
   * An empty server at time 0, with a monitor that is up to date.
   * @param {System} system
   */
  constructor(system, random = new Random(), tally = new Tally(system.rates.length)) {
    this.system = system;
    this.random = random;
    this.tally = tally;
    this.drawService = serviceTimes(system.service, random);
    this.lookup = system.lookup ?? null;
    this.cumulative = Float64Array.from(system.lookup?.cumulative ?? []);
    this.capacity = system.capacity ?? Infinity;
    this.now = 0;
    // The queue is a ring. A lookup builds each new queue just behind the old one.
    const longest = (system.lookup?.places ?? []).reduce((most, places) => Math.max(most, places.length), 0);
    this.born = new Float64Array(2 ** Math.ceil(Math.log2(2 * longest + 4)));
    this.owner = new Int32Array(this.born.length);
    this.front = 0;
    this.length = 0;
    this.queueNumber = 0;
    this.serviceStart = 0;
    this.serviceEnd = Infinity;
    /** The stamp that the monitor holds for each source, and when it came. */
    this.freshest = new Float64Array(system.rates.length);
    this.heard = new Float64Array(system.rates.length);
    this.shares = shares(system.rates);
    this.totalRate = 0;
    this.nextArrival = 0;
    this.setRates(system.rates);
  }

  /**
   * Poisson sources have no memory, so the next arrival can simply be drawn again.
   * @param {number[]} rates
   */
  setRates(rates) {
    this.system = { ...this.system, rates };
    this.shares = shares(rates);
    this.totalRate = rates.reduce((a, b) => a + b);
    this.drawArrival();
  }

  drawArrival() {
    this.nextArrival = this.now + this.random.exponential() / this.totalRate;
  }

  /**
   * Lets so many packets arrive.
   * @param {number} packets
   */
  run(packets) {
    for (let k = 0; k < packets; k++) {
      while (this.serviceEnd <= this.nextArrival) {
        this.now = this.serviceEnd;
        this.deliver();
      }
      this.now = this.nextArrival;
      this.arrive(this.random.pick(this.shares));
    }
  }

  /**
   * A packet arrives now. The result says which of the policy's outcomes was drawn.
   * @param {number} source
   */
  arrive(source) {
    this.drawArrival();
    this.tally.countArrival();
    const lookup = this.lookup;
    if (lookup === null) {
      if (this.length < this.capacity) this.join(source);
      return 0;
    }
    const { born, owner, front, length, cumulative } = this, mask = born.length - 1;
    const first = lookup.firstOutcome[this.queueNumber * this.freshest.length + source];
    let outcome = first;
    if (cumulative[outcome] < 1) {
      const coin = this.random.uniform();
      while (cumulative[outcome] <= coin) outcome++;
    }
    const places = lookup.places[outcome], back = (front + length) & mask;
    born[back] = this.now;
    owner[back] = source;
    for (let k = 0; k < places.length; k++) {
      const from = (front + places[k]) & mask, to = (back + 1 + k) & mask;
      born[to] = born[from];
      owner[to] = owner[from];
    }
    this.front = (back + 1) & mask;
    this.length = places.length;
    this.queueNumber = lookup.after[outcome];
    if (length === 0 || places.length === 0 || places[0] !== 0) this.startService();
    return outcome - first;
  }

  /** @param {number} source */
  join(source) {
    if (this.length === this.born.length) {
      // Two copies end to end hold the same ring from the same front.
      const born = new Float64Array(2 * this.length), owner = new Int32Array(2 * this.length);
      for (const start of [0, this.length]) {
        born.set(this.born, start);
        owner.set(this.owner, start);
      }
      this.born = born;
      this.owner = owner;
    }
    const back = (this.front + this.length++) & (this.born.length - 1);
    this.born[back] = this.now;
    this.owner[back] = source;
    if (this.length === 1) this.startService();
  }

  startService() {
    this.serviceStart = this.now;
    this.serviceEnd = this.length ? this.now + this.drawService() : Infinity;
  }

  /** The packet in service reaches the monitor now. */
  deliver() {
    const source = this.owner[this.front], born = this.born[this.front], held = this.freshest[source];
    if (born > held) {
      this.tally.addTooth(source, this.heard[source] - held, this.now - held);
      this.freshest[source] = born;
      this.heard[source] = this.now;
    }
    this.front = (this.front + 1) & (this.born.length - 1);
    this.length--;
    if (this.lookup !== null) this.queueNumber = this.lookup.afterDeparture[this.queueNumber];
    this.startService();
  }

  /**
   * The first packets of the queue, starting with the one in service.
   * @param {number} most
   * @returns {Packet[]}
   */
  packets(most) {
    return Array.from({ length: Math.min(this.length, most) }, (_, place) => {
      const slot = (this.front + place) & (this.born.length - 1);
      return { source: this.owner[slot], born: this.born[slot] };
    });
  }
}
