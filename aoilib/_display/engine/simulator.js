// Moves time-stamped packets through a server. It reads no SHS table and no formula. Sources count from 0.
import { Arrivals, TIE, Timer } from "./arrivals.js";
import { Random } from "./random.js";
import { Tally } from "./tally.js";
import { drawing } from "./times.js";

/** @typedef {{source: number, born: number}} Packet */

export class Simulator {
  /**
   * An empty server at time 0, with a monitor that is up to date.
   * @param {import("./system.js").System} system
   */
  constructor(system, random = new Random(), tally = new Tally(system.rates.length)) {
    this.system = system;
    this.random = random;
    this.tally = tally;
    const draws = system.times.map((time) => drawing(time, random));
    this.drawService = system.links.map(({ service }) => draws[service]);
    // A browser can inline a call whose target it need not look up.
    this.drawCommon = new Set(this.drawService).size === 1 ? this.drawService[0] : null;
    this.losses = Float64Array.from(system.links, ({ loss }) => loss);
    this.lookup = system.lookup ?? null;
    this.cumulative = Float64Array.from(system.lookup?.cumulative ?? []);
    this.capacity = system.capacity ?? Infinity;
    this.now = 0;
    this.rest = 0; // what rounding has taken from `now`
    // The queue is a ring. A lookup builds each new queue just behind the old one.
    const longest = (system.lookup?.places ?? []).reduce((most, places) => Math.max(most, places.length), 0);
    this.born = new Float64Array(2 ** Math.ceil(Math.log2(2 * longest + 4)));
    this.owner = new Int32Array(this.born.length);
    this.front = 0;
    this.length = 0;
    this.queueNumber = 0;
    this.serviceStart = 0;
    this.serviceEnd = new Timer();
    /** The stamp that the monitor holds for each source, and when it came. */
    this.freshest = new Float64Array(system.rates.length);
    this.heard = new Float64Array(system.rates.length);
    this.arrivals = new Arrivals(system, random);
  }

  /** @param {number[]} rates Only those of Poisson sources may change in the course of a run. */
  setRates(rates) {
    this.system = { ...this.system, rates };
    this.arrivals.setPoissonRates(rates, this.now);
  }

  get nextEvent() {
    return Math.min(this.arrivals.nextPoisson, this.arrivals.nextTimed, this.serviceEnd.time);
  }

  /** A service that ends at the instant of an arrival ends first. */
  get endsNext() {
    const { arrivals } = this, { time } = this.serviceEnd;
    return time <= arrivals.nextPoisson && time <= arrivals.nextTimed * TIE;
  }

  reachEnd() {
    this.now = this.serviceEnd.time;
    this.rest = this.serviceEnd.rest;
  }

  /** Moves the clock on to the next arrival, and gives its source. */
  reachArrival() {
    const { arrivals } = this;
    if (arrivals.nextPoisson < arrivals.nextTimed) {
      this.now = arrivals.nextPoisson;
      return arrivals.takePoisson();
    }
    const { timer } = arrivals.heap[0];
    if (timer.time > this.now * TIE) {
      this.now = timer.time;
      this.rest = timer.rest;
    }
    return arrivals.takeFromHeap();
  }

  /**
   * Lets so many packets arrive.
   * @param {number} packets
   */
  run(packets) {
    for (let k = 0; k < packets; k++) {
      while (this.endsNext) {
        this.reachEnd();
        this.finish();
      }
      this.arrive(this.reachArrival());
    }
  }

  /**
   * Time passes, and whatever was due is put off for as long.
   * @param {number} duration
   */
  hold(duration) {
    this.now += duration;
    this.serviceEnd.delay(duration);
    this.arrivals.delay(duration);
  }

  /**
   * A packet arrives now. The result says which of the policy's outcomes was drawn.
   * @param {number} source
   */
  arrive(source) {
    this.tally.countArrival(this.now);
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
    if (!this.length) this.serviceEnd.time = Infinity;
    else if (this.drawCommon !== null) this.serviceEnd.set(this.now, this.drawCommon() + this.rest);
    else this.serviceEnd.set(this.now, this.drawService[this.owner[this.front]]() + this.rest);
  }

  /** The service ends now. The result says whether the packet is lost on its way to the monitor. */
  finish() {
    const source = this.owner[this.front], born = this.born[this.front], held = this.freshest[source];
    const loss = this.losses[source], isLost = loss > 0 && this.random.uniform() < loss;
    if (born > held && !isLost) {
      this.tally.addTooth(source, this.heard[source] - held, this.now - held);
      this.freshest[source] = born;
      this.heard[source] = this.now;
    }
    this.front = (this.front + 1) & (this.born.length - 1);
    this.length--;
    if (this.lookup !== null) this.queueNumber = this.lookup.afterDeparture[this.queueNumber];
    this.startService();
    return isLost;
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
