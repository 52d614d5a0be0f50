// Reads a number as people type one.

const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";

/**
 * The values that plain digits can mean, the likelier first: "2,500" is 2.5 to some and 2500 to others.
 * @param {string} text
 */
function digits(text) {
  const values = [];
  if (/^(\d+[.,]?\d*|[.,]\d+)$/.test(text)) values.push(Number(text.replace(",", ".")));
  if (/^[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(text)) values.push(Number(text.replaceAll(",", "")));
  // A single point is always a decimal point, since the book writes it so.
  else if (/^[1-9]\d{0,2}((\.\d{3}){2,}|(\.\d{3})+,\d+)$/.test(text)) values.push(Number(text.replaceAll(".", "").replace(",", ".")));
  else if (/^[1-9]\d{0,2}([ '’]\d{3})+([.,]\d*)?$/.test(text)) values.push(Number(text.replace(/[ '’]/g, "").replace(",", ".")));
  return values;
}

/**
 * Digits with a sign and a power of ten, as in -1.5e3 or 2×10^6.
 * @param {string} text
 */
function term(text) {
  const [, sign, rest] = /^([+-]?) ?(.*)$/.exec(text.trim()) ?? ["", "", ""];
  const scaled = /^(.+?)e([+-]?\d+)$/.exec(rest) ?? /^(?:(.+?) ?[x×*·] ?)?10 ?(?:\^|\*\*) ?([+-]?\d+)$/.exec(rest);
  return digits(scaled ? (scaled[1] ?? "1") : rest).map((value) => Number(`${sign}1e${scaled?.[2] ?? 0}`) * value);
}

/**
 * Every value that the text can mean, the likeliest first. There is none if it is not a number.
 * @param {string} typed
 * @param {string} unit It may be typed too.
 */
export function readings(typed, unit = "") {
  let text = typed
    .replace(/⁻?[⁰¹²³⁴-⁹]+/, (power) => `^${[...power].map((sign) => (sign === "⁻" ? "-" : SUPERSCRIPTS.indexOf(sign))).join("")}`)
    .replace(/(?<=\d)(?=[¼-¾⅐-⅞])/, " ")
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[−–]/g, "-")
    .replace(/\s+/g, " ")
    .trim();
  const ending = unit.normalize("NFKC").toLowerCase();
  if (ending && text.endsWith(ending)) text = text.slice(0, -ending.length).trim();
  const share = text.endsWith("%") ? 0.01 : 1;
  const [top, bottom = "1", ...more] = text.replace(/%$/, "").split(/[/⁄÷]/);
  const mixed = /^(\d+) (\d{1,2})$/.exec(top.trim());
  const values = term(bottom).flatMap((below) =>
    mixed && bottom !== "1" ? [Number(mixed[1]) + Number(mixed[2]) / below] : term(top).map((above) => above / below),
  );
  return more.length ? [] : values.map((value) => value * share).filter(Number.isFinite);
}
