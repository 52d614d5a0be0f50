// Random numbers.

/** Chris Doty-Humphrey's generator SFC32. */
export class Random {
  /** @param {number} [seed] Without one, the numbers are fresh. */
  constructor(seed) {
    this.state = seed === undefined ? crypto.getRandomValues(new Int32Array(4)) : Int32Array.of(0, seed, 0, 1);
    for (let k = 0; k < 20; k++) this.uniform();
  }

  /** Strictly between 0 and 1. */
  uniform() {
    const state = this.state, b = state[1], c = state[2];
    const result = (state[0] + b + state[3]++) | 0;
    state[0] = b ^ (b >>> 9);
    state[1] = c + (c << 3);
    state[2] = ((c << 21) | (c >>> 11)) + result;
    return (result + 2147483648.5) / 4294967296;
  }

  exponential() {
    return -Math.log(this.uniform());
  }

  /** Marsaglia's polar method. */
  normal() {
    for (;;) {
      const x = 2 * this.uniform() - 1, y = 2 * this.uniform() - 1, square = x * x + y * y;
      if (square < 1) return x * Math.sqrt((-2 * Math.log(square)) / square);
    }
  }

  /**
   * Marsaglia and Tsang's method, for a rate of 1.
   * @param {number} shape
   * @returns {number}
   */
  gamma(shape) {
    if (shape < 1) return this.gamma(shape + 1) * Math.exp(-this.exponential() / shape);
    const d = shape - 1 / 3, c = 1 / Math.sqrt(9 * d);
    for (;;) {
      const x = this.normal(), root = 1 + c * x, v = root * root * root, u = this.uniform(), square = x * x;
      if (v > 0 && (u < 1 - 0.0331 * square * square || Math.log(u) < square / 2 + d * (1 - v + Math.log(v)))) return d * v;
    }
  }

  /**
   * An index, drawn from probabilities that have been added up.
   * @param {Float64Array} cumulative
   */
  pick(cumulative) {
    let low = 0, span = cumulative.length;
    const u = span > 1 ? this.uniform() : 0;
    while (span > 1) {
      const half = span >> 1;
      low += half * Number(u >= cumulative[low + half - 1]);
      span -= half;
    }
    return low;
  }
}

/**
 * The running totals of the weights, as shares of their sum.
 * @param {number[]} weights
 */
export function shares(weights) {
  const sum = weights.reduce((a, b) => a + b);
  let total = 0;
  return Float64Array.from(weights, (weight) => (total += weight) / sum);
}
