// Brings the explorers of a static page to life. Every setting was computed when the book was built.
"use strict";

document.addEventListener("DOMContentLoaded", () => {
  const DASHES = { solid: "solid", dashed: "dash", dashdot: "dashdot", dotted: "dot" };
  const FEW_DECADES = { dtick: "D2", tickformat: "~g" };
  const MANY_DECADES = { dtick: 1, exponentformat: "power" };
  const CONFIG = { staticPlot: true, responsive: true, typesetMath: false };

  // Plotly reads a little HTML in its labels.
  const asText = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

  function appearance(colour, style) {
    if (style in DASHES) return { mode: "lines", line: { color: colour, dash: DASHES[style], width: 2.5 } };
    const symbol = style === "mark" ? "diamond" : style.includes("no error bar") ? "circle-open" : "circle";
    return { mode: "markers", marker: { color: colour, symbol, size: style === "mark" ? 10 : 7 } };
  }

  function traces(frame, ink) {
    const drawn = frame.series.map(([, colour, style, x, y, error]) => ({
      x, y, showlegend: false, ...appearance(colour, style),
      error_y: { visible: Boolean(error), array: error ?? [], color: colour, thickness: 1.5, width: 3 },
    }));
    const keys = frame.legend.map(([label, colour, style]) => ({
      x: [null], y: [null], name: asText(label), ...appearance(colour || ink, style),
    }));
    return [...drawn, ...keys];
  }

  function axis(label, limits, isLog, ink) {
    return {
      title: { text: asText(label), standoff: 8, font: { size: 13 } }, type: isLog ? "log" : "linear",
      ...(limits ? { range: isLog ? limits.map(Math.log10) : limits } : { autorange: true }),
      showline: true, linecolor: ink, ticks: "outside", tickcolor: ink, gridcolor: "rgba(128,128,128,0.2)",
      zeroline: false, automargin: true,
      ...(isLog && (limits && limits[1] / limits[0] < 1000 ? FEW_DECADES : MANY_DECADES)),
    };
  }

  function layout(frame, style) {
    return {
      xaxis: axis(frame.xlabel, frame.xlim, frame.logx, style.color),
      yaxis: axis(frame.ylabel, frame.ylim, frame.logy, style.color),
      font: { color: style.color, family: style.fontFamily, size: 13 },
      showlegend: true,
      legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", title: { text: asText(frame.title), side: "top" } },
      // Room for the usual labels. A margin that follows them can rewrap the legend, and so on, a dozen times.
      margin: { l: 64, r: 12, t: 10, b: 45 },
      paper_bgcolor: "rgba(0,0,0,0)", plot_bgcolor: "rgba(0,0,0,0)",
    };
  }

  for (const root of document.querySelectorAll(".aoi-explorer")) {
    const data = JSON.parse(root.querySelector("script").textContent);
    const sliders = [...root.querySelectorAll("input")];
    const plot = root.querySelector(".aoi-plot");

    const redraw = () => {
      let index = 0;
      sliders.forEach((slider, k) => {
        const name = data.names[k][slider.valueAsNumber];
        slider.nextElementSibling.textContent = name;
        slider.setAttribute("aria-valuetext", name);
        index = index * data.names[k].length + slider.valueAsNumber;
      });
      const frame = data.frames[index];
      root.querySelector(".aoi-note").textContent = frame.note;
      root.classList.toggle("aoi-empty", !frame.series);
      const style = getComputedStyle(root);
      if (frame.series) Plotly.react(plot, traces(frame, style.color), layout(frame, style), CONFIG);
    };

    root.classList.add("aoi-live");
    for (const slider of sliders) {
      slider.disabled = false;
      slider.addEventListener("input", redraw);
    }
    new MutationObserver(redraw).observe(document.documentElement, { attributeFilter: ["data-theme"] });
    // The width also changes when a sidebar or a folded solution opens.
    new ResizeObserver(() => plot.data && plot.offsetWidth && Plotly.Plots.resize(plot)).observe(plot);
    redraw();
  }
});
