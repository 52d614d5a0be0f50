// The mean age of a small SHS table, from its balance equations and its age equations.

/**
 * A transition between numbered states. After it, clock j is the old clock `reset[j]`, or 0 where that is null.
 * @typedef {{origin: number, target: number, rate: number, reset: (number | null)[]}} Row
 */

/** @typedef {{rows: Row[], growth: number[][]}} Table Every state must be reachable from every other. */

export class UndefinedClockError extends Error {
  /**
   * @param {number} state
   * @param {number} clock One that neither grows nor is ever reset.
   */
  constructor(state, clock) {
    super(`x${clock} in state ${state} neither grows nor is ever reset`);
    this.state = state;
    this.clock = clock;
  }
}

/**
 * Gaussian elimination with partial pivoting.
 * @param {number[][]} matrix Each row ends with its right-hand side. It is overwritten.
 */
function solve(matrix) {
  const size = matrix.length;
  for (let k = 0; k < size; k++) {
    let pivot = k;
    for (let r = k + 1; r < size; r++) if (Math.abs(matrix[r][k]) > Math.abs(matrix[pivot][k])) pivot = r;
    [matrix[k], matrix[pivot]] = [matrix[pivot], matrix[k]];
    for (const other of matrix) {
      const factor = other === matrix[k] ? 0 : other[k] / matrix[k][k];
      for (let c = k; factor && c <= size; c++) other[c] -= factor * matrix[k][c];
    }
  }
  return matrix.map((equation, k) => equation[size] / equation[k]);
}

/** @param {Table} table */
function stationary({ rows, growth }) {
  const matrix = growth.map(() => Array(growth.length + 1).fill(0));
  for (const { origin, target, rate } of rows.filter((row) => row.origin !== row.target)) {
    matrix[origin][origin] += rate;
    matrix[target][origin] -= rate;
  }
  matrix[0].fill(1); // one balance equation gives way to the sum of the probabilities
  return solve(matrix);
}

/**
 * Which unknowns are marked, or can have been copied from a marked one.
 * @param {boolean[]} marked
 * @param {number[][]} parents
 */
function descendants(marked, parents) {
  const found = [...marked];
  for (;;) {
    const next = parents.findIndex((own, k) => !found[k] && own.some((parent) => found[parent]));
    if (next < 0) return found;
    found[next] = true;
  }
}

/**
 * The mean of x0. It is infinite if x0 can hold a value that was never reset.
 * @param {Table} table
 */
export function meanAge(table) {
  const { rows, growth } = table, pi = stationary(table);
  // Only the clocks that x0 can have been copied from need an equation.
  const unknowns = growth.map((_, state) => ({ state, clock: 0 }));
  const inflows = [];
  for (const { state, clock } of unknowns) {
    const inflow = rows.filter((row) => row.target === state).map(({ origin, rate, reset }) => {
      const copied = reset[clock];
      if (copied === null) return { rate, parent: null };
      const known = unknowns.findIndex((unknown) => unknown.state === origin && unknown.clock === copied);
      return { rate, parent: known < 0 ? unknowns.push({ state: origin, clock: copied }) - 1 : known };
    });
    inflows.push(inflow);
  }
  const parents = inflows.map((inflow) => inflow.flatMap(({ parent }) => parent ?? []));
  const restarted = descendants(inflows.map((inflow) => inflow.some(({ parent }) => parent === null)), parents);
  const grown = descendants(unknowns.map(({ state, clock }) => growth[state][clock] === 1), parents);
  const undefinedClock = unknowns.find((_, k) => !restarted[k] && !grown[k]);
  if (undefinedClock) throw new UndefinedClockError(undefinedClock.state, undefinedClock.clock);
  if (restarted.includes(false)) return Infinity;

  const matrix = inflows.map((inflow, k) => {
    const { state, clock } = unknowns[k], equation = Array(unknowns.length + 1).fill(0);
    for (const row of rows) if (row.origin === state) equation[k] += row.rate;
    for (const { rate, parent } of inflow) if (parent !== null) equation[parent] -= rate;
    equation[unknowns.length] = growth[state][clock] * pi[state];
    return equation;
  });
  return solve(matrix).slice(0, growth.length).reduce((a, b) => a + b);
}
