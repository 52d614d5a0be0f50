// Says in one sentence what has just happened.
import { short } from "../browser/format.js";
import { keyOf } from "./playback.js";

/** @typedef {import("./playback.js").Happening} Happening */
/** @typedef {import("./playback.js").Packet} Packet */

/**
 * @param {Happening} happening
 * @param {(source: number) => string} nameOf
 */
export function sentence(happening, nameOf) {
  const whose = (/** @type {Packet} */ packet) => `${nameOf(packet.source)}’s packet`;
  const clauses = (happening.isArrival ? arrival : departure)(happening, whose);
  return `${whose(happening.packet)} ${clauses.join("; ")}.`;
}

/**
 * @param {Happening} happening
 * @param {(packet: Packet) => string} whose
 */
function arrival({ packet, place, before, after, displaced }, whose) {
  const older = (/** @type {Packet} */ other) => (other.source === packet.source ? "its own source’s older packet" : whose(other));
  const replaced = displaced.find((other) => other === before[place]);
  const where = place === 0 ? "in service" : `in waiting place ${place}`;
  const fate = replaced ? `replaces ${older(replaced)} ${where}` : place < 0 ? "is dropped" : place ? `waits in place ${place}` : "starts service";
  const clauses = [`arrives and ${fate}`];
  const [served] = before, others = displaced.filter((other) => other !== replaced);
  if (served && (!after.length || keyOf(served) !== keyOf(after[0]))) {
    if (!displaced.includes(served)) clauses.push(`${older(served)} is interrupted, and waits`);
    if (place !== 0 && after.length) clauses.push(`${older(after[0])} starts service`);
  }
  if (others.length) clauses.push(others.length > 1 ? `${others.length} older packets are dropped` : `${older(others[0])} is dropped`);
  return clauses;
}

/**
 * @param {Happening} happening
 * @param {(packet: Packet) => string} whose
 */
function departure({ time, packet, isLost, after, held }, whose) {
  const was = short(time - held), stays = `so that source’s age stays at ${was}`;
  const effect = packet.born > held
    ? `so that source’s age falls from ${was} to ${short(time - packet.born)}`
    : `but it is ${packet.born < held ? "stale" : "no newer than what the monitor holds"}, ${stays}`;
  const fate = isLost ? `finishes service but is lost on its way to the monitor, ${stays}` : `is delivered, ${effect}`;
  const next = after[0]?.source === packet.source ? "its next packet" : after[0] && whose(after[0]);
  return [fate, next ? `${next} starts service` : "the server is idle"];
}
