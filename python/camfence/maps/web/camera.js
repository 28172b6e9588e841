// The panel of one camera: its state, battery, roster and fields.

import { byId, element, number, svgElement } from "./text.js";
import { chargeAt } from "./timetable.js";

const ANGLES = ["heading", "fov", "min_angle", "max_angle", "heading_error"];

/** Fills the panel, and returns the function that keeps it in step with the clock. */
export function describeCamera(scene, camera) {
  const { cameras, plan, unit } = scene;
  byId("name").textContent = cameras.ids[camera];
  byId("fields").replaceChildren(
    ...fieldsOf(scene, camera).flatMap((
      [name, value],
    ) => [element("dt", {}, name), element("dd", {}, value)]),
  );
  const rows = plan?.stretches(camera) ?? [];
  const lines = rows.map(([wake, sleep]) => {
    const cells = [
      number(wake),
      sleep === Infinity ? "never" : number(sleep),
      number(sleep - wake, unit),
    ];
    return element("tr", {}, ...cells.map((cell) => element("td", {}, cell)));
  });
  byId("roster").tBodies[0].replaceChildren(...lines);
  byId("rows").hidden = !rows.length;
  const corners = plan?.end ? plan.charge(camera) : [];
  const hasChart = corners.length > 0 && corners.every(([, left]) => left < Infinity);
  byId("battery").toggleAttribute("hidden", !hasChart);
  const moveCursor = hasChart ? chart(corners, rows, unit, plan.season) : null;

  return ({ time, onShift, early }) => {
    moveCursor?.(time);
    rows.forEach(([wake, sleep], at) =>
      lines[at].setAttribute("aria-current", wake <= time && time < sleep)
    );
    let state = rows.length ? "Asleep" : "In no shift";
    const failedAt = plan?.failedAt(time).get(camera);
    if (failedAt !== undefined) state = `Failed at ${number(failedAt, unit)}`;
    else if (onShift.has(camera)) state = "Awake";
    else if (early.includes(camera)) state = "Awake for a handover";
    const left = corners.length ? chargeAt(corners, time) : cameras.fields.lifetime[camera];
    // Sums of durations leave a spent battery with a few last bits.
    const shown = left < 1e-9 * (plan?.end ?? 0) ? 0 : left;
    const battery = left === Infinity ? "on mains power" : `battery ${number(shown, unit)}`;
    byId("state").textContent = plan ? `${state}; ${battery}` : "";
  };
}

function fieldsOf({ cameras, plan, changes, unit }, camera) {
  const fields = Object.entries(cameras.fields).map(([name, values]) => {
    const value = values[camera];
    if (name === "lifetime") return [name, number(value, unit)];
    if (name === "trigger") return [name, number(value, "s")];
    if (name === "night_range" && value === Infinity) return [name, "as by day"];
    if (name === "night_power" || name === "solar") return [name, `${number(value)} × day's draw`];
    if (name.endsWith("itude")) return [name, `${value.toFixed(6)}°`];
    return [name, ANGLES.includes(name) ? `${+value.toFixed(2)}°` : `${+value.toFixed(2)} m`];
  });
  const turned = changes?.turned.indexOf(camera) ?? -1;
  if (turned >= 0) fields.unshift(["turned from", `${+changes.headings[turned].toFixed(2)}°`]);
  if (changes?.added.includes(camera)) fields.unshift(["new", "yes"]);
  if (plan?.bottleneck.includes(camera)) fields.unshift(["in the bottleneck", "yes"]);
  if (cameras.blind.includes(camera)) fields.unshift(["blind", "sees nothing of the site"]);
  else if (cameras.night?.blind.includes(camera)) fields.unshift(["sees the site", "by day only"]);
  return fields;
}

/** Charge against time, over a band for each stretch awake. Returns what moves its cursor. */
function chart(corners, rows, unit, season) {
  const start = corners[0][0], end = corners.at(-1)[0];
  const full = corners.reduce((most, [, left]) => Math.max(most, left), 0);
  const x = (time) => 2 + 296 * (Math.min(time, end) - start) / (end - start);
  const y = (left) => 80 - 62 * left / (full || 1);
  const bands = rows.map(([wake, sleep]) =>
    `M${x(wake)} 16H${Math.max(x(sleep), x(wake) + 0.5)}V80H${x(wake)}Z`
  );
  const line = corners.map(([time, left]) => `${x(time)} ${y(left)}`);
  const cursor = svgElement("path", { class: "cursor" });
  byId("battery").replaceChildren(
    svgElement("path", { class: "awake", d: bands.join("") }),
    svgElement("path", { d: "M2 16V80H298" }),
    svgElement("path", { class: "charge", d: `M${line.join("L")}` }),
    svgElement("text", { x: 2, y: 11 }, `Battery, of ${number(full, unit)}; shaded while awake`),
    svgElement("text", { x: 2, y: 93 }, season?.date(start) ?? number(start)),
    svgElement(
      "text",
      { x: 298, y: 93, "text-anchor": "end" },
      season?.date(end) ?? number(end, unit),
    ),
    cursor,
  );
  return (time) => cursor.setAttribute("d", `M${x(time)} 16V80`);
}
