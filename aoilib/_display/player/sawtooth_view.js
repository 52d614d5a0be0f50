// The age of each source over the recent past, with a thin line for the age of each of its packets.
import { Chart, DASHES, roundUp } from "../browser/chart.js";
import { html, label, svg } from "../browser/dom.js";
import { short } from "../browser/format.js";
import { isLossy } from "../engine/system.js";

const HEIGHT = 190;
const MOST_SOURCES = 4;

export class SawtoothView {
  /**
   * @param {import("./player.js").Source[]} sources
   * @param {boolean} marksTooth
   */
  constructor(sources, marksTooth) {
    this.sources = sources.slice(0, MOST_SOURCES);
    this.marksTooth = marksTooth;
    this.drawing = svg("svg", { class: "aoi-drawing", role: "img", "aria-label": "The age of each source against time: a sawtooth." });
    this.caption = html("p", { class: "aoi-caption" });
    this.element = html("div", { class: "aoi-sawtooth" }, this.drawing, this.caption);
    this.top = 0;
  }

  clear() {
    this.top = 0;
  }

  /**
   * @param {import("./playback.js").Playback} playback
   * @param {boolean} paused
   */
  draw({ simulator, deliveries, lost, span }, paused) {
    const { now, system } = simulator;
    // Time is drawn from the present, since after a long run its own digits would say nothing.
    const outlines = this.sources.map(({ index }) =>
      deliveries[index].flatMap(({ time, born }, k, all) => [time, all[k + 1]?.time ?? now].map((t) => [t - now, t - born])),
    );
    // An age that never falls would flatten the others, so it may leave the chart.
    const falling = outlines.filter((_, order) => system.links[this.sources[order].index].loss < 1);
    const highest = Math.max(span / 8, ...(falling.length ? falling : outlines).flat().map(([t, age]) => (t > -span ? age : 0)));
    if (highest > this.top || highest < this.top / 4) this.top = roundUp(highest * 2) / 2;
    const chart = new Chart(this.drawing, HEIGHT, { label: "time, from now", from: -span, to: span / 30 }, { label: "age", from: 0, to: this.top * 1.05 });
    const held = simulator.packets(40).map((packet) => ({ ...packet, time: now }));
    this.sources.forEach(({ index, colour }, order) => {
      const packets = [...deliveries[index], ...[...held, ...lost].filter(({ source }) => source === index)];
      const crosses = lost
        .filter(({ source, time }) => source === index && time > now - span)
        .map(({ time, born }) => `${chart.line([[time - now, time - born]])}m-3.5,-3.5l7,7m0,-7l-7,7`);
      const trails = packets.flatMap(({ time, born }) => [[born - now, 0], [time - now, time - born], [null, null]]);
      const style = `color:${colour}`, age = now - simulator.freshest[index];
      chart.area.append(
        svg("path", { d: chart.line(trails), style, opacity: 0.55 }),
        svg("path", { d: chart.line(outlines[order]), style, "stroke-width": 2.2, "stroke-dasharray": Object.values(DASHES)[order] }),
        crosses.length ? svg("path", { d: crosses.join(""), class: "aoi-lost", style, "stroke-width": 1.8 }) : "",
        svg("circle", { cx: chart.x.place(0), cy: chart.y.place(age), r: 3.5, class: "aoi-solid", style }),
      );
    });
    const teeth = deliveries[this.sources[0].index].filter(({ time }) => time > 0 && time > now - span);
    const words = this.marksTooth && paused && teeth.length > 1 ? this.mark(chart, teeth.slice(-2), now) : "";
    const key = "A thick line is the age at the monitor. A thin one is a packet, ageing on its way.";
    this.caption.textContent = `${words || key}${isLossy(system) ? " A cross is a lost packet." : ""}`;
  }

  /**
   * @param {Chart} chart
   * @param {{time: number, born: number}[]} deliveries The two that begin and end a tooth.
   * @param {number} now
   */
  mark(chart, [first, second], now) {
    const start = first.time - now, end = second.time - now, trough = first.time - first.born, peak = second.time - first.born;
    const [left, right] = [start, end].map((time) => chart.x.place(time));
    const [floor, low, high] = [0, trough, peak].map((age) => chart.y.place(age));
    const style = { class: "aoi-halo", "font-style": "italic", "font-weight": 600 };
    chart.area.prepend(svg("path", { d: `M${left},${floor}V${low}L${right},${high}V${floor}Z`, class: "aoi-tinted", style: `--aoi-tint:${this.sources[0].colour};stroke:none` }));
    chart.area.append(svg("path", { d: `M${left},${floor}V${low}H${right}`, "stroke-width": 1.5 }), svg("circle", { cx: right, cy: high, r: 3, class: "aoi-solid" }));
    this.drawing.append(
      label(left - 8, Math.min((floor + low) / 2, floor - 7), "T", style),
      label((left + right) / 2, right - left < 30 ? Math.max(high - 20, 7) : low + (floor - low > 18 ? 10 : -9), "Y", style),
      label(right + 10, Math.max(high - 2, 7), "A", style),
    );
    return `The shaded tooth starts at T = ${short(trough)}, lasts for Y = ${short(end - start)}, and peaks at A = ${short(peak)}.`;
  }
}
