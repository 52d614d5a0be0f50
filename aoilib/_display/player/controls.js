// The player's buttons and sliders.
import { assign, button, html, menu, slider } from "../browser/dom.js";
import { short } from "../browser/format.js";
import { chip } from "./mean_view.js";

const SPEEDS = [0.25, 0.5, 1, 2, 4, 16];

/**
 * @param {number} rate
 * @param {import("../engine/system.js").Link} link
 */
function reading(rate, { gap, offset }) {
  if (gap === null) return short(rate, 6);
  return `${short(rate)}\n${offset === null ? "mean gap" : "period"} ${short(1 / rate)}`;
}

export class Controls {
  /**
   * @param {import("./player.js").Player} player
   * @param {import("./player.js").PlayerData} data
   */
  constructor(player, { system: { links }, sources, settings, start }) {
    this.play = button("Play", () => player.toggle("playing"), { class: "aoi-play" });
    this.fastForward = button("Fast-forward", () => player.toggle("racing"), { class: "aoi-race" });
    this.finish = button("Finish the service", () => player.byHand(null));
    const speeds = menu("Speed", SPEEDS.map((speed) => `Speed ${speed}×`), SPEEDS.indexOf(1), (k) => (player.speed = SPEEDS[k]));
    this.transport = html("div", { class: "aoi-bar aoi-transport" }, this.play, button("Step", () => player.step()), this.fastForward, button("Reset", () => player.reset()), speeds);
    const lines = sources.map((source, k) =>
      html(
        "div",
        { class: "aoi-source" },
        chip(source),
        slider([`${source.name}: rate`], settings[k].map((rate) => reading(rate, links[source.index])), start, (position) => player.moveSlider(k, position)),
        button("Send", () => player.byHand(source.index), { "aria-label": `Send a packet of ${source.name}` }),
      ),
    );
    const list = html("div", { class: "aoi-sources" }, ...lines);
    list.classList.toggle("aoi-with-gaps", links.some(({ gap }) => gap !== null));
    this.byHand = html("div", { class: "aoi-by-hand" }, list, this.finish);
  }

  /**
   * @param {import("./player.js").Mode} mode
   * @param {boolean} busy
   */
  draw(mode, busy) {
    assign(this.play, { "aria-pressed": String(mode === "playing") });
    assign(this.fastForward, { "aria-pressed": String(mode === "racing") });
    assign(this.finish, { "aria-disabled": String(!busy) }); // a disabled button would lose the keyboard's focus
  }
}
