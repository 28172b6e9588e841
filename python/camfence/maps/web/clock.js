// The slider and its buttons. Dragging moves through time; keys and buttons step by shifts.

import { byId, counted, element, number, span, svgElement } from "./text.js";
import { chargeAt } from "./timetable.js";

const KEY_STEPS = {
  ArrowLeft: -1,
  ArrowDown: -1,
  ArrowRight: 1,
  ArrowUp: 1,
  PageDown: -10,
  PageUp: 10,
};

/** Keeps `now` up to date, and calls `changed`. Returns the function that sets the time. */
export function startClock(scene, now, changed) {
  const { plan } = scene, { stops, times } = plan, slider = byId("time");
  slider.max = plan.end;
  drawMarks(scene);
  const moveCursor = scene.charge && drawCharge(scene);

  const go = (time, shift = plan.shiftAt(time)) => {
    Object.assign(now, { time, shift }, plan.awake(shift, time));
    slider.value = time;
    moveCursor?.(time);
    byId("now").textContent = stateWords(scene, now);
    byId("warning").textContent = warningWords(scene, now);
    slider.setAttribute("aria-valuetext", byId("now").textContent);
    changed();
  };
  const step = (by) => {
    const shift = stops[Math.max(0, Math.min(stops.length - 1, stops.indexOf(now.shift) + by))];
    go(times[shift], shift);
  };

  let timer = null;
  const pause = () => {
    clearTimeout(timer);
    timer = null;
    byId("play").textContent = "Play";
  };
  const play = () => {
    timer = setTimeout(() => {
      step(1);
      if (now.shift === stops.at(-1)) pause();
      else play();
    }, Math.max(50, Math.min(900, 15000 / stops.length)));
  };
  byId("play").onclick = () => {
    if (timer !== null) return pause();
    if (now.shift === stops.at(-1)) step(-Infinity);
    byId("play").textContent = "Pause";
    play();
  };
  const byHand = (move) => (...values) => {
    pause();
    move(...values);
  };
  byId("previous").onclick = byHand(() => step(-1));
  byId("next").onclick = byHand(() => step(1));
  // The slider keeps 15 digits, so its end may fall just short of the schedule's.
  slider.oninput = byHand(() =>
    go(slider.valueAsNumber > plan.end * (1 - 1e-12) ? plan.end : slider.valueAsNumber)
  );
  slider.onkeydown = (event) => {
    if (!(event.key in KEY_STEPS)) return;
    event.preventDefault();
    byHand(step)(KEY_STEPS[event.key]);
  };
  return byHand(go);
}

function stateWords({ plan, unit, intruder, cameras, calendar }, { time, shift, onShift, early }) {
  const { season } = plan, isDay = season && !season.night[season.stepAt(time)];
  const when = [calendar.date(time), season && (isDay ? "day" : "night")].filter(Boolean)
    .reduce((words, more) => `${words}, ${more}`, `Time ${span(time, unit)}`);
  if (shift === plan.count) return `${when}: the schedule has ended, and no barrier is awake.`;
  const [from, to] = [0, 1].map((next) => plan.times[shift + next])
    .map((time) => calendar.date(time) ?? number(time));
  const more = early.length ? `, and ${number(early.length)} for a handover` : "";
  const light = isDay && cameras.night && plan.atNight[shift]
    ? " It meets the night, so it has the night's footprints."
    : "";
  const lost = shift + 1 >= intruder.offsets.length
    ? " The intruder's ground is not drawn this far."
    : "";
  return `${when}: shift ${number(shift)} (${from} to ${to}), ${
    counted(onShift.size, "camera")
  } awake${more}.${light}${lost}`;
}

function warningWords({ plan, intruder, breach }, { shift }) {
  const standing = plan.standing[shift];
  if (standing === 0) return "Outage: the site is OPEN.";
  if (intruder.through.includes(shift) || breach?.at(-1).shift === shift) {
    return "Breached: an intruder may have crossed unseen.";
  }
  return standing < plan.k ? `Outage: ${standing} of ${plan.k} barriers stand.` : "";
}

/** Above the slider: the batteries' share of their capacity. Returns what moves its cursor. */
function drawCharge({ plan, charge }) {
  const x = (time) => 1000 * time / plan.end;
  const cursor = svgElement("path", { class: "cursor" }), readings = [];
  const names = { lowest: "lowest still needed", mean: "mean", bottleneck: "bottleneck" };
  byId("charge").append(svgElement("path", { d: "M0 0H1000M0 100H1000", class: "limits" }));
  for (const [name, words] of Object.entries(names)) {
    const shares = charge[name];
    if (shares.every(Number.isNaN)) continue;
    const steps = Array.from(shares, (share, at) => {
      if (Number.isNaN(share)) return "";
      return `${shares[at - 1] >= 0 ? "L" : "M"}${x(charge.times[at])} ${100 - 100 * share}`;
    });
    byId("charge").append(svgElement("path", { class: name, d: steps.join("") }));
    const text = element("span", { className: name });
    byId("shares").append(text);
    readings.push({ text, words, corners: Array.from(charge.times, (t, at) => [t, shares[at]]) });
  }
  byId("charge").append(cursor);
  byId("season").hidden = false;
  return (time) => {
    cursor.setAttribute("d", `M${x(time)} 0V100`);
    for (const { text, words, corners } of readings) {
      const share = chargeAt(corners, time);
      text.textContent = Number.isNaN(share) ? words : `${words} ${Math.round(100 * share)}%`;
    }
  };
}

/** Above the slider: changes of shift, resumptions, outages and the breach. */
function drawMarks({ plan, breachedIn }) {
  const x = (time) => 1000 * Math.min(time, plan.end) / plan.end;
  const ticks = (times, top) => times.map((time) => `M${x(time)} ${top}V10`).join("");
  const changes = plan.stops.length > 200 ? [] : plan.stops.map((shift) => plan.times[shift]);
  const outages = plan.outages.map(([start, end]) => `M${x(start)} 3H${x(end)}V10H${x(start)}Z`);
  const breach = breachedIn === undefined ? [] : [plan.times[breachedIn]];
  byId("marks").append(
    svgElement("path", { d: ticks(changes, 4) }),
    svgElement("path", { class: "resumed", d: ticks(plan.resumptions.map(({ at }) => at), 0) }),
    svgElement("path", { class: "alarm", d: outages.join("") + ticks(breach, 0) }),
  );
}
