// Builds elements. Children that are strings become text, and never markup.

/** @typedef {Record<string, string | number | boolean | undefined>} Attributes */
/** @typedef {Node | string} Child */

/**
 * @template {Element} T
 * @param {T} element
 * @param {Attributes} attributes `false` and `undefined` remove one.
 */
export function assign(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value === false || value === undefined) element.removeAttribute(name);
    else element.setAttribute(name, value === true ? "" : String(value));
  }
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function html(tag, attributes = {}, ...children) {
  const element = assign(document.createElement(tag), attributes);
  element.append(...children);
  return element;
}

/**
 * @template {keyof SVGElementTagNameMap} K
 * @param {K} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  const element = assign(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes);
  element.append(...children);
  return element;
}

/**
 * Text in a drawing, centred on a point unless the attributes say otherwise.
 * @param {number} x
 * @param {number} y
 * @param {string} words
 * @param {Attributes} attributes
 */
export function label(x, y, words, attributes = {}) {
  return svg("text", { x, y, dy: "0.35em", "text-anchor": "middle", ...attributes }, words);
}

/**
 * The head of an arrow that ends at `to`.
 * @param {number[]} from
 * @param {number[]} to
 */
export function arrowhead(from, to) {
  const degrees = (Math.atan2(to[1] - from[1], to[0] - from[0]) * 180) / Math.PI;
  return svg("path", { class: "aoi-solid", d: "M0,0l-8,3.5v-7z", transform: `translate(${to}) rotate(${degrees})` });
}

/**
 * @param {string} name
 * @param {() => unknown} action
 * @param {Attributes} attributes
 */
export function button(name, action, attributes = {}) {
  const element = html("button", { type: "button", ...attributes }, name);
  element.addEventListener("click", action);
  return element;
}

/**
 * @param {string} name What a screen reader calls it.
 * @param {string[]} options
 * @param {number} start
 * @param {(index: number) => unknown} action
 */
export function menu(name, options, start, action) {
  const element = html("select", { "aria-label": name }, ...options.map((option) => html("option", {}, option)));
  element.selectedIndex = start;
  element.addEventListener("change", () => action(element.selectedIndex));
  return element;
}

/**
 * A labelled slider that steps through named settings.
 * @param {Child[]} caption
 * @param {string[]} names
 * @param {number} start
 * @param {(index: number) => unknown} action
 */
export function slider(caption, names, start, action) {
  const title = html("span", {}, ...caption);
  const input = html("input", { type: "range", min: 0, max: names.length - 1, value: start, autocomplete: "off" });
  const shown = html("b", { "aria-hidden": "true" });
  const describe = () => {
    shown.textContent = names[input.valueAsNumber];
    assign(input, { "aria-label": title.textContent ?? "", "aria-valuetext": names[input.valueAsNumber] });
  };
  input.addEventListener("input", () => {
    describe();
    action(input.valueAsNumber);
  });
  describe();
  return html("label", { class: "aoi-slider" }, title, input, shown);
}

/**
 * A table in a box that scrolls if it must.
 * @param {string} name
 * @param {string[]} headings
 * @param {HTMLElement[]} rows
 */
export function grid(name, headings, rows) {
  const head = html("thead", {}, html("tr", {}, ...headings.map((heading) => html("th", { scope: "col" }, heading))));
  const table = html("table", {}, head, html("tbody", {}, ...rows));
  return html("div", { class: "aoi-grid", tabindex: 0, role: "group", "aria-label": name }, table);
}

/** @param {Child[]} cells */
export function row(...cells) {
  return html("tr", {}, ...cells.map((cell) => html("td", {}, cell)));
}

/**
 * A screen reader repeats a live region whenever it is written to, so equal text is left alone.
 * @param {Element} element
 * @param {string} words
 */
export function say(element, words) {
  if (element.textContent !== words) element.textContent = words;
}

/**
 * Gives a drawing the width of its box, in units of a sixteenth of the type size, and returns that width.
 * @param {SVGSVGElement} drawing
 * @param {number} height
 */
export function fit(drawing, height) {
  const typeSize = parseFloat(getComputedStyle(drawing).fontSize) || 16;
  const width = Math.max(280, Math.round(((drawing.clientWidth || 600) * 16) / typeSize));
  drawing.setAttribute("viewBox", `0 0 ${width} ${height}`);
  return width;
}

/**
 * @param {Element} element
 * @param {() => void} redraw Called when the width changes, as when a folded solution opens.
 */
export function onResize(element, redraw) {
  let width = element.clientWidth;
  new ResizeObserver(() => {
    if (element.clientWidth !== width) requestAnimationFrame(redraw);
    width = element.clientWidth;
  }).observe(element);
}

/**
 * @param {Element} element
 * @param {(visible: boolean) => void} notice
 */
export function onVisibility(element, notice) {
  new IntersectionObserver((changes) => notice(changes[changes.length - 1].isIntersecting)).observe(element);
}
