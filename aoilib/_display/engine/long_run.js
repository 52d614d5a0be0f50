// Runs a simulator in short slices, between which the page paints and answers the reader.
import { Random } from "./random.js";
import { Simulator } from "./simulator.js";
import { STRETCHES, Tally } from "./tally.js";

const SLICE_MS = 10;
const PACKETS_PER_LOOK = 4096; // between looks at the clock

/** A timer would be made to wait for 4 ms. */
function giveWay() {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resume) => {
    port1.onmessage = () => resume(port1.close());
    port2.postMessage(null);
  });
}

/**
 * @param {Simulator} simulator
 * @param {number} packets
 * @param {(done: number) => boolean} carryOn Asked before each slice.
 * @param {() => void} observe Called often at first, and then every few thousand packets.
 * @returns {Promise<boolean>} Whether it ran to the end.
 */
export async function runInSlices(simulator, packets, carryOn, observe = () => {}) {
  for (let done = 0; done < packets; await giveWay()) {
    if (!carryOn(done)) return false;
    for (const end = performance.now() + SLICE_MS; done < packets && performance.now() < end; ) {
      const more = Math.min(PACKETS_PER_LOOK, 1 + Math.floor(done / 8), packets - done);
      simulator.run(more);
      done += more;
      observe();
    }
  }
  return true;
}

/**
 * A new run of a set length.
 * @param {import("./system.js").System} system
 * @param {number} packets
 * @param {(done: number) => boolean} carryOn
 * @returns {Promise<Tally | null>} Nothing, if it was stopped.
 */
export async function simulate(system, packets, carryOn = () => true, random = new Random()) {
  const tally = new Tally(system.rates.length, Math.max(1, Math.floor(packets / STRETCHES)));
  return (await runInSlices(new Simulator(system, random, tally), packets, carryOn)) ? tally : null;
}
