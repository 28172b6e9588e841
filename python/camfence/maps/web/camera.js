// The panel of one camera: its state, battery, roster and fields.

import { byId, element, number, span, svgElement } from "./text.js";
import { chargeAt } from "./timetable.js";

const ANGLES = ["fov", "min_angle", "max_angle", "heading_error"];

/** Fills the panel, and returns the function that keeps it in step with the clock. */
export function describeCamera(scene, camera) {
  const { cameras, plan, unit, calendar } = scene;
  byId("name").textContent = cameras.ids[camera];
  byId("fields").replaceChildren(
    ...fieldsOf(scene, camera).flatMap((
      [name, value],
    ) => [element("dt", {}, name), element("dd", {}, value)]),
  );
  const rows = plan?.stretches(camera) ?? [];
  const lines = rows.map(([wake, sleep]) => {
    const cells = [
      calendar.date(wake) ?? number(wake),
      sleep === Infinity ? "never" : calendar.date(sleep) ?? number(sleep),
      span(sleep - wake, unit),
    ];
    return element("tr", {}, ...cells.map((cell) => element("td", {}, cell)));
  });
  byId("roster").tBodies[0].replaceChildren(...lines);
  byId("rows").hidden = !rows.length;
  const corners = plan?.end ? plan.charge(camera) : [];
  const hasChart = corners.length > 0 && corners.every(([, left]) => left < Infinity);
  byId("battery").toggleAttribute("hidden", !hasChart);
  const moveCursor = hasChart ? chart(corners, rows, calendar) : null;

  return ({ time, onShift, early }) => {
    moveCursor?.(time);
    rows.forEach(([wake, sleep], at) =>
      lines[at].setAttribute("aria-current", wake <= time && time < sleep)
    );
    let state = rows.length ? "Asleep" : "In no shift";
    const failedAt = plan?.failedAt(time).get(camera);
    if (failedAt !== undefined) state = `Failed at ${calendar.when(failedAt)}`;
    else if (onShift.has(camera)) state = "Awake";
    else if (early.includes(camera)) state = "Awake for a handover";
    const left = corners.length ? chargeAt(corners, time) : cameras.fields.lifetime[camera];
    // Sums of durations leave a spent battery with a few last bits.
    const shown = left < 1e-9 * (plan?.end ?? 0) ? 0 : left;
    const battery = left === Infinity ? "on mains power" : `battery ${span(shown, unit)}`;
    byId("state").textContent = plan ? `${state}; ${battery}` : "";
  };
}

/** A heading from each north that is known. The plan's own headings count from the grid's. */
function bearings(heading, north, camera) {
  const from = (turn, which) =>
    `${(Math.round(10 * (heading + turn)) % 3600 + 3600) % 3600 / 10}° ${which}`;
  if (!north) return [from(0, "from the y axis")];
  const turn = north.grid[camera], declination = north.declination?.[camera];
  return [
    from(turn, "from true north"),
    Number.isFinite(declination) && from(turn - declination, "from magnetic north"),
    Math.abs(turn) >= 0.05 && from(0, "from grid north"),
  ].filter(Boolean);
}

function fieldsOf({ cameras, plan, changes, unit, north }, camera) {
  const { heading, ...others } = cameras.fields;
  const fields = Object.entries(others).map(([name, values]) => {
    const value = values[camera];
    if (name === "lifetime") return [name, span(value, unit)];
    if (name === "trigger") return [name, number(value, "s")];
    if (name === "night_range" && value === Infinity) return [name, "as by day"];
    if (name === "night_power" || name === "solar") return [name, `${number(value)} × day's draw`];
    if (name.endsWith("itude")) return [name, `${value.toFixed(6)}°`];
    return [name, ANGLES.includes(name) ? `${+value.toFixed(2)}°` : `${+value.toFixed(2)} m`];
  });
  if (cameras.fields.fov[camera] < 360) {
    const lines = bearings(heading[camera], north, camera);
    fields.unshift(...lines.map((line, at) => [at ? "" : "heading", line]));
  }
  const turned = changes?.turned.indexOf(camera) ?? -1;
  if (turned >= 0) {
    fields.unshift(["turned from", bearings(changes.headings[turned], north, camera)[0]]);
  }
  if (changes?.added.includes(camera)) fields.unshift(["new", "yes"]);
  if (plan?.bottleneck.includes(camera)) fields.unshift(["in the bottleneck", "yes"]);
  if (cameras.blind.includes(camera)) fields.unshift(["blind", "sees nothing of the site"]);
  else if (cameras.night?.blind.includes(camera)) fields.unshift(["sees the site", "by day only"]);
  return fields;
}

/** Charge against time, over a band for each stretch awake. Returns what moves its cursor. */
function chart(corners, rows, calendar) {
  const { unit } = calendar;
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
    svgElement("text", { x: 2, y: 11 }, `Battery, of ${span(full, unit)}; shaded while awake`),
    svgElement("text", { x: 2, y: 93 }, calendar.date(start) ?? number(start)),
    svgElement(
      "text",
      { x: 298, y: 93, "text-anchor": "end" },
      calendar.when(end),
    ),
    cursor,
  );
  return (time) => cursor.setAttribute("d", `M${x(time)} 16V80`);
}
