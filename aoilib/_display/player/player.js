// The player: keeps the clock, and tells each view when to draw.
import { roundUp } from "../browser/chart.js";
import { assign, html, onResize, onVisibility, say } from "../browser/dom.js";
import { grouped } from "../browser/format.js";
import { runInSlices } from "../engine/long_run.js";
import { totalRate } from "../engine/system.js";
import { Tally } from "../engine/tally.js";
import { ChainView } from "./chain_view.js";
import { Controls } from "./controls.js";
import { Follower } from "./follower.js";
import { MeanView } from "./mean_view.js";
import { sentence } from "./narration.js";
import { Playback } from "./playback.js";
import { SawtoothView } from "./sawtooth_view.js";
import { Stage } from "./stage.js";
import { TableView } from "./table_view.js";

/** @typedef {import("../engine/system.js").System} System */
/** @typedef {{index: number, name: string, colour: string}} Source */
/** @typedef {"paused" | "playing" | "racing"} Mode */

/**
 * @typedef {object} PlayerData
 * @property {string} title
 * @property {System} system
 * @property {Source[]} sources Those that send.
 * @property {number[][]} settings For each of them, the rates on its slider.
 * @property {number} start The first position of each slider.
 * @property {string[]} views
 * @property {Record<string, (number | string)[]>} exact The mean ages, by the positions of the sliders.
 * @property {import("./follower.js").ChainData} [chain]
 */

const EVENTS_PER_SECOND = 1.5;
const RACE_PACKETS = 1e9; // a fast-forward that is forgotten ends by itself
const RACE_DRAW_MS = 100;
const LONGEST_QUEUE = 100000;

/**
 * @param {HTMLElement} root
 * @param {PlayerData} data
 */
export function mountPlayer(root, data) {
  return new Player(root, data, (_, positions) => (data.exact[positions.join()] ?? []).map(Number));
}

export class Player {
  /**
   * @param {HTMLElement} root
   * @param {PlayerData} data
   * @param {(system: System, positions: number[]) => number[]} exactMeans Asked whenever the system changes.
   */
  constructor(root, data, exactMeans) {
    const { sources, views, chain, system } = data;
    this.root = root;
    this.data = data;
    this.exactMeans = exactMeans;
    this.system = system;
    this.positions = sources.map(() => data.start);
    this.exact = exactMeans(system, this.positions);
    this.speed = 1;
    /** @type {Mode} */
    this.mode = "paused";
    this.turn = 0; // counts the changes of mode, so that an old loop knows to end

    // The scale of time is set once, so that a higher rate is seen as more packets.
    const total = totalRate(system), { typical } = system, { index } = sources[0];
    const updates = system.rates[index] * (1 - system.links[index].loss || 1);
    const tooth = Math.max(1 / updates + typical, Number.isFinite(this.exact[0]) ? this.exact[0] : 0);
    this.span = roundUp(Math.min(10 * tooth, 1000 / total)) / 2;
    this.pace = EVENTS_PER_SECOND / (total + Math.min(total, 1 / typical));

    this.controls = new Controls(this, data);
    this.story = html("p", { class: "aoi-story", "aria-live": "polite" });
    this.stage = views.includes("queue") ? new Stage(sources) : null;
    this.sawtooth = views.includes("sawtooth") ? new SawtoothView(sources, views.includes("tooth")) : null;
    this.chain = chain && views.includes("chain") ? new ChainView(chain, sources) : null;
    this.table = chain && views.includes("table") ? new TableView(chain) : null;
    this.mean = views.includes("mean") ? new MeanView(sources) : null;
    const panels = [this.chain?.element, this.table?.table, this.table?.clocks, this.sawtooth?.element, this.mean?.element];
    assign(root, { role: "group", "aria-label": `Player: ${data.title}` }).append(
      html("p", { class: "aoi-title" }, data.title),
      this.controls.transport,
      this.stage?.element ?? "",
      this.story,
      this.controls.byHand,
      html("div", { class: "aoi-panels" }, ...panels.filter((panel) => panel !== undefined)),
    );

    /** @type {Follower | undefined} */
    this.follower = undefined;
    this.playback = this.newPlayback();
    this.catchUp();
    say(this.story, "Press Play to watch, or Step for one event at a time.");
    this.draw();
    onResize(root, () => this.draw());
    onVisibility(root, (visible) => visible || this.pause());
  }

  newPlayback() {
    const nameOf = (/** @type {number} */ source) => this.data.sources.find(({ index }) => index === source)?.name ?? "";
    return new Playback(this.system, this.span, (happening) => {
      this.stage?.notice(happening);
      this.follower?.notice(happening);
      this.mean?.record(this.playback.simulator);
      say(this.story, sentence(happening, nameOf));
    });
  }

  /** Starts the views afresh from the simulator's present state. */
  rejoin() {
    const { chain, sources } = this.data;
    this.playback.forget();
    this.follower = chain && new Follower(chain, this.playback.simulator, sources[0].index);
    this.sawtooth?.clear();
    this.stage?.clear();
  }

  /** Runs on far enough to fill the views. */
  catchUp() {
    this.rejoin();
    this.playback.advance(this.span);
    this.stage?.clear();
  }

  /** A mean is honest only over a run in which nothing was changed. */
  restartMean() {
    this.playback.simulator.tally = new Tally(this.system.rates.length);
    this.mean?.clear();
  }

  draw() {
    const { simulator } = this.playback;
    this.controls.draw(this.mode, simulator.length > 0);
    this.mean?.draw(simulator, this.exact);
    if (this.mode === "racing") return;
    this.stage?.draw(this.playback, this.mode === "paused");
    this.sawtooth?.draw(this.playback, this.mode === "paused");
    if (!this.follower) return;
    this.chain?.draw(this.follower);
    this.table?.draw(this.follower, simulator.now, this.system.typical);
  }

  /** @param {Mode} mode */
  enter(mode) {
    if (this.mode === "racing") {
      this.catchUp();
      say(this.story, `The queue holds ${grouped(this.playback.simulator.length)} now. Play and Step go on from here.`);
    }
    this.mode = mode;
    this.turn++;
    assign(this.root, { "data-mode": mode });
    assign(this.story, { "aria-live": mode === "playing" ? "off" : "polite" });
    this.draw();
    if (mode === "playing") this.play();
    if (mode === "racing") this.race();
  }

  pause() {
    if (this.mode !== "paused") this.enter("paused");
  }

  /** @param {Mode} mode */
  toggle(mode) {
    this.enter(this.mode === mode ? "paused" : mode);
  }

  play() {
    const turn = this.turn, still = matchMedia("(prefers-reduced-motion: reduce)");
    let last = performance.now();
    const frame = () => {
      if (turn !== this.turn) return;
      const seconds = (performance.now() - last) / 1000;
      // With reduced motion nothing glides or scrolls: the picture changes once a second.
      if (!still.matches || seconds >= 1) {
        last = performance.now();
        if (still.matches) for (let k = 0; k < this.speed; k++) this.playback.step();
        else this.playback.advance(Math.min(seconds, 0.1) * this.pace * this.speed);
        this.draw();
      }
      requestAnimationFrame(frame);
    };
    requestAnimationFrame(frame);
  }

  async race() {
    const turn = this.turn, { simulator } = this.playback;
    const isFlooded = () => simulator.length > LONGEST_QUEUE;
    say(this.story, "Racing ahead, too fast to draw. Press Fast-forward again to stop.");
    let drawn = 0;
    await runInSlices(simulator, RACE_PACKETS, () => {
      if (turn !== this.turn) return false;
      if (performance.now() - drawn > RACE_DRAW_MS) {
        drawn = performance.now();
        this.draw();
      }
      return !document.hidden && !isFlooded();
    }, () => this.mean?.record(simulator));
    if (turn !== this.turn) return;
    this.pause();
    if (isFlooded()) say(this.story, `Over ${grouped(LONGEST_QUEUE)} packets are waiting, which is the player’s limit. Lower a rate, and press Reset.`);
  }

  step() {
    this.pause();
    this.playback.step();
    this.draw();
  }

  reset() {
    this.pause();
    this.playback = this.newPlayback();
    this.rejoin();
    this.mean?.clear();
    say(this.story, "The system is empty, and the monitor is up to date.");
    this.draw();
  }

  /** @param {number | null} source The source that sends, or null to end the service. */
  byHand(source) {
    if (this.mode === "racing") this.pause();
    if (source === null && !this.playback.simulator.length) return say(this.story, "The server is idle, so there is no service to finish.");
    this.playback.byHand(source);
    this.restartMean();
    this.draw();
  }

  /**
   * @param {number} order Which of the sources that send.
   * @param {number} position
   */
  moveSlider(order, position) {
    const { sources, settings } = this.data, { index } = sources[order];
    this.positions[order] = position;
    this.system = { ...this.system, rates: this.system.rates.with(index, settings[order][position]) };
    this.exact = this.exactMeans(this.system, this.positions);
    if (this.system.links[index].gap !== null) return this.startAgain();
    this.playback.simulator.setRates(this.system.rates);
    this.restartMean();
    this.draw();
  }

  /** A source with memory cannot change its pace midway, or the means would be those of other offsets. */
  startAgain() {
    const mode = this.mode;
    this.reset();
    this.catchUp();
    say(this.story, "The run has started again, with that source’s gaps scaled to its new rate.");
    this.enter(mode);
  }

  /** @param {import("../engine/system.js").Lookup} lookup Another policy, which starts from an empty system. */
  changePolicy(lookup) {
    const mode = this.mode;
    this.system = { ...this.system, lookup };
    this.exact = this.exactMeans(this.system, this.positions);
    this.reset();
    if (mode !== "paused") this.enter(mode);
  }
}
