// Writes numbers for a reader.

/**
 * At most so many significant digits.
 * @param {number} value
 */
export function short(value, digits = 3) {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "?" : "∞";
  const rounded = Number(value.toPrecision(digits));
  const plain = rounded === 0 || (Math.abs(rounded) >= 1e-4 && Math.abs(rounded) < 1e7);
  return plain ? String(rounded) : rounded.toExponential();
}

/**
 * For a drawing, where there is room for only a few characters.
 * @param {number} value
 * @param {number} digits
 */
export function compact(value, digits) {
  const isLong = Number.isFinite(value) && value !== 0 && (Math.abs(value) >= 1e5 || Math.abs(value) < 1e-3);
  return isLong ? Number(value.toPrecision(digits)).toExponential().replace("+", "") : short(value, digits);
}

/**
 * A ticking time. It keeps its decimals, so that it does not jitter.
 * @param {number} time
 * @param {number} unit A typical service time.
 */
export function ticking(time, unit) {
  const decimals = 1 - Math.round(Math.log10(unit));
  if (!Number.isFinite(time) || decimals > 3 || time >= 1000 * unit || time >= 1e4) return compact(time, 2);
  return time.toFixed(Math.max(decimals, 0));
}

/**
 * A value with two digits beyond those that its error leaves certain.
 * @param {number} value
 * @param {number} error
 */
export function roundedTo(value, error) {
  if (!(error > 0 && error < Infinity && value !== 0 && Number.isFinite(value))) return short(value, 6);
  const digits = Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(error)) + 2;
  const text = value.toPrecision(Math.min(Math.max(digits, 2), 15));
  return text.includes("e+") ? short(Number(text), 15) : text;
}

/** @param {number} share */
export function percent(share) {
  return `${share >= 0.1 ? Math.round(100 * share) : short(100 * share, 2)}%`;
}

/** @param {number} count */
export function grouped(count) {
  return Math.round(count).toLocaleString("en-US");
}

/** @param {number} index */
export function subscript(index) {
  return [...String(index)].map((digit) => "₀₁₂₃₄₅₆₇₈₉"[Number(digit)]).join("");
}

/** @param {number} power */
export function superscript(power) {
  return [...String(power)].map((sign) => (sign === "-" ? "⁻" : "⁰¹²³⁴⁵⁶⁷⁸⁹"[Number(sign)])).join("");
}
