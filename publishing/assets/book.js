// Small repairs to the theme.

// It lets a keyboard scroll wide code, but looks for it only when the window's size changes.
document.addEventListener("toggle", () => window.dispatchEvent(new Event("resize")), true);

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
