// Draws service times, and the gaps between packets.
import { shares } from "./random.js";

/**
 * @typedef {object} Time
 * @property {string} kind The name of its class in Python, or "Pieces" for the table of `pieces.py`.
 * @property {Record<string, any>} settings
 * @property {number | string} mean
 * @property {number | string} meanSquare
 */

/**
 * @param {Time} time
 * @param {import("./random.js").Random} random
 * @returns {() => number}
 */
export function drawing({ kind, settings }, random) {
  if (kind === "Pieces") return drawingPieces(settings, random);
  const { rate, value, shape, scale, rates, weights, log_mean: logMean, log_sd: logSd } = settings;
  const branches = shares(weights ?? [1]);
  /** @type {Record<string, () => number>} */
  const draws = {
    Exponential: () => random.exponential() / rate,
    Deterministic: () => value,
    Gamma: () => random.gamma(shape) / rate,
    HyperExponential: () => random.exponential() / rates[random.pick(branches)],
    LogNormal: () => Math.exp(logMean + logSd * random.normal()),
    Pareto: () => scale * Math.exp(random.exponential() / shape),
  };
  return draws[kind];
}

/**
 * Walker's alias method picks a piece: each of the equal columns holds its own piece, topped up with one other.
 * @param {Record<string, number[]>} settings
 * @param {import("./random.js").Random} random
 */
function drawingPieces({ chances, starts, widths, bends }, random) {
  const count = chances.length, total = chances.reduce((a, b) => a + b);
  const own = Float64Array.from(chances, (chance) => (chance * count) / total), other = Int32Array.from(chances.keys());
  const short = [...other].filter((k) => own[k] < 1), tall = [...other].filter((k) => own[k] >= 1);
  while (short.length && tall.length) {
    const low = Number(short.pop()), high = Number(tall.pop());
    other[low] = high;
    own[high] -= 1 - own[low];
    (own[high] < 1 ? short : tall).push(high);
  }
  const [start, width, bend] = [starts, widths, bends].map((column) => Float64Array.from(column));
  return () => {
    const column = Math.floor(random.uniform() * count), k = random.uniform() < own[column] ? column : other[column];
    const u = random.uniform();
    return start[k] + width[k] * u * (1 + bend[k] * (1 - u));
  };
}
