// Small repairs to the theme.

// It lets a keyboard reach what scrolls, but looks only once the page has been still for 300 ms, which is never
// while a player runs. This applies its rule in the very frame in which something is unfolded or resized.
const scrollers = /** @type {HTMLElement[]} */ ([
  ...document.querySelectorAll("article :is(pre, .cell_output > .output, .pst-scrollable-table-container)"),
]);

function offerToKeyboard() {
  const scrolls = scrollers.map((box) => box.scrollWidth > box.clientWidth || box.scrollHeight > box.clientHeight);
  scrollers.forEach((box, k) => (box.tabIndex = scrolls[k] ? 0 : -1));
}

// A late font or a typeset formula changes what is in a box, and perhaps not the box.
const sizes = new ResizeObserver(offerToKeyboard);
for (const box of scrollers) {
  sizes.observe(box);
  if (!box.matches("pre")) for (const content of box.children) sizes.observe(content);
}
document.fonts.addEventListener("loadingdone", offerToKeyboard);

// A formula that is a little too wide is set smaller. One that is much too wide still scrolls.
const SMALLEST = 0.8;

function fitFormulas() {
  const formulas = /** @type {HTMLElement[]} */ ([...document.querySelectorAll("article div.math mjx-math")]);
  for (const formula of formulas) formula.style.fontSize = "";
  const shares = formulas.map((formula) => ((formula.parentElement?.clientWidth ?? 0) - 2) / formula.offsetWidth);
  formulas.forEach((formula, k) => {
    if (shares[k] > 0 && shares[k] < 1 && formula.offsetWidth > (formula.parentElement?.clientWidth ?? 0) + 1) {
      formula.style.fontSize = `${100 * Math.max(shares[k], SMALLEST)}%`;
    }
  });
}

addEventListener("load", async () => {
  await /** @type {any} */ (window).MathJax?.startup?.promise;
  const article = document.querySelector("article");
  let width = 0;
  if (!article) return;
  new ResizeObserver(() => {
    if (article.clientWidth !== width) requestAnimationFrame(fitFormulas);
    width = article.clientWidth;
  }).observe(article);
});
