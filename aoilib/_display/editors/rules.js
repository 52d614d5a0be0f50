// A policy for two sources and two places: as rules, as a lookup to simulate, as a table to solve, and as Python.
import { meanAge } from "../engine/solver.js";

/**
 * For a key such as "21+1", in which source 1 sends to a queue of sources 2 and 1, the new queue.
 * Each of its packets is given by its old place, and the arrival's place is the last.
 * @typedef {Record<string, number[]>} Rules
 */

export const QUEUES = ["", "1", "2", "11", "12", "21", "22"];
export const SOURCES = ["1", "2"];

/** For each length of the queue, everything that an arrival can do, the usual things first. */
export const ACTIONS = [
  { "starts service": [0], "is dropped": [] },
  { "waits": [0, 1], "is dropped": [0], "replaces the one in service": [1], "goes first; the other waits": [1, 0], "is dropped, with the other": [] },
  {
    "is dropped": [0, 1],
    "replaces the waiting one": [0, 2],
    "replaces the one in service": [2, 1],
    "goes first; the last is dropped": [2, 0],
    "goes last; the first is dropped": [1, 2],
    "replaces both": [2],
    "is dropped; the two swap": [1, 0],
    "is dropped, with the waiting one": [0],
    "is dropped, with the one in service": [1],
    "is dropped, with both": [],
  },
];

/**
 * The rules, with the first action wherever they give none.
 * @param {Rules} rules
 * @returns {Rules}
 */
export function completed(rules) {
  const keys = QUEUES.flatMap((queue) => SOURCES.map((source) => `${queue}+${source}`));
  return Object.fromEntries(keys.map((key) => [key, rules[key] ?? Object.values(ACTIONS[key.indexOf("+")])[0]]));
}

/**
 * @param {Rules} rules
 * @param {string} queue
 * @param {string} source
 */
function after(rules, queue, source) {
  return rules[`${queue}+${source}`].map((place) => (queue + source)[place]).join("");
}

/** @param {Rules} rules */
export function reachable(rules) {
  const found = new Set([""]);
  for (const queue of found) {
    found.add(queue.slice(1));
    for (const source of SOURCES) found.add(after(rules, queue, source));
  }
  return QUEUES.filter((queue) => found.has(queue));
}

/**
 * @param {Rules} rules
 * @returns {import("../engine/system.js").Lookup}
 */
export function lookupOf(rules) {
  const queues = reachable(rules), cases = queues.flatMap((queue) => SOURCES.map((source) => [queue, source]));
  return {
    firstOutcome: cases.map((_, k) => k),
    cumulative: cases.map(() => 1),
    after: cases.map(([queue, source]) => queues.indexOf(after(rules, queue, source))),
    places: cases.map(([queue, source]) => rules[`${queue}+${source}`]),
    afterDeparture: queues.map((queue) => queues.indexOf(queue.slice(1))),
  };
}

/**
 * A state is a queue, and for each packet its rank in freshness: 0 unless it is news of the tracked source.
 * @param {Rules} rules
 * @param {number[]} rates
 * @param {number} serviceRate
 * @param {string} tracked
 * @returns {import("../engine/solver.js").Table}
 */
function tableOf(rules, rates, serviceRate, tracked) {
  const states = [{ queue: "", ranks: /** @type {number[]} */ ([]) }];
  /** @type {import("../engine/solver.js").Row[]} */
  const rows = [];
  for (const [origin, { queue, ranks }] of states.entries()) {
    /** @type {(rate: number, queue: string, ranks: number[], reset: (number | null)[]) => void} */
    const add = (rate, newQueue, oldRanks, reset) => {
      const newRanks = oldRanks.map((rank) => oldRanks.filter((other) => other && other <= rank).length);
      const known = states.findIndex((state) => state.queue === newQueue && state.ranks.join() === newRanks.join());
      const target = known < 0 ? states.push({ queue: newQueue, ranks: newRanks }) - 1 : known;
      rows.push({ origin, target, rate, reset: [...reset, null, null].slice(0, 3) });
    };
    SOURCES.forEach((source, k) => {
      const places = rules[`${queue}+${source}`], all = [...ranks, source === tracked ? 3 : 0];
      const clocks = places.map((place) => (ranks[place] ? place + 1 : null));
      add(rates[k], after(rules, queue, source), places.map((place) => all[place]), [0, ...clocks]);
    });
    const stillNews = ranks.slice(1).map((rank) => (rank > ranks[0] ? rank : 0));
    if (queue) add(serviceRate, queue.slice(1), stillNews, [ranks[0] ? 1 : 0, stillNews[0] ? 2 : null]);
  }
  return { rows, growth: states.map(({ ranks }) => [1, ranks[0] ? 1 : 0, ranks[1] ? 1 : 0]) };
}

/**
 * @param {Rules} rules
 * @param {number[]} rates
 * @param {number} serviceRate
 */
export function meanAges(rules, rates, serviceRate) {
  return SOURCES.map((tracked) => meanAge(tableOf(rules, rates, serviceRate, tracked)));
}

/**
 * @param {Rules} rules
 * @param {number[]} rates
 * @param {number} serviceRate
 */
export function asPython(rules, rates, serviceRate) {
  const tuple = (/** @type {string[]} */ items) => `(${items.join(", ")}${items.length === 1 ? "," : ""})`;
  const cases = reachable(rules).flatMap((queue) =>
    SOURCES.flatMap((source) => {
      const packets = rules[`${queue}+${source}`].map((place) => (place < queue.length ? `queue[${place}]` : "packet"));
      return [`            case ${tuple([...queue])}, ${source}:`, `                return ${tuple(packets)}`];
    }),
  );
  return [
    "import aoilib as aoi",
    "",
    "",
    "class MyPolicy(aoi.Policy):",
    "    def on_arrival(self, queue, packet):",
    "        # The sources in the queue, from the server back, and that of the arrival.",
    "        match tuple(held.source for held in queue), packet.source:",
    ...cases,
    "",
    "",
    `mine = aoi.System([${rates.join(", ")}], aoi.Exponential(${serviceRate}), MyPolicy())`,
    "print([aoi.age(mine, source).mean() for source in (1, 2)])",
    "",
  ].join("\n");
}
