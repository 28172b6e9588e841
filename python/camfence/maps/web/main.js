// Puts the page together.

import { Calendar } from "./calendar.js";
import { describeCamera } from "./camera.js";
import { lacksReferer, Stage } from "./canvas.js";
import { startClock } from "./clock.js";
import { makeLayers } from "./layers.js";
import { Shapes } from "./shapes.js";
import { byId, counted, element, number, span } from "./text.js";
import { Timetable } from "./timetable.js";
import { unpack } from "./unpack.js";

const CLICK_RADIUS = 16; // pixels

function sceneOf(data) {
  const footprints = new Shapes(data.cameras.footprints);
  const extents = Float64Array.from(data.cameras.ids.keys(), (camera) => footprints.extent(camera))
    .filter((extent) => extent > 0).sort();
  const plan = data.plan && new Timetable(data.plan, data.cameras.fields);
  return {
    ...data,
    plan,
    calendar: new Calendar(data.calendar, data.unit),
    footprints,
    /** They are the same footprints if the dark limits no camera. */
    byNight: data.cameras.night ? new Shapes(data.cameras.night.footprints) : footprints,
    area: new Shapes(data.site.area),
    /** The size of a usual footprint. */
    reach: extents[extents.length >> 1] ?? 30,
    breachedIn: plan?.count ? data.breach?.at(-1).shift ?? data.intruder.through[0] : undefined,
  };
}

function titleOf({ cameras: { ids }, plan, route, unit }) {
  const cameras = counted(ids.length, "camera");
  if (!plan) return cameras;
  if (plan.count) return `Lifetime ${span(plan.lifetime, unit)} from ${cameras}`;
  if (route) return `No barrier among ${cameras}: an intruder can cross unseen`;
  return `No shift of ${counted(plan.k, "barrier")} among ${cameras}`;
}

function summaryOf({ plan, unit, calendar, breachedIn, lifetimeBefore, notes }) {
  const parts = [];
  if (notes.some(isProblem)) parts.push("FAILED its check: see the notes");
  if (plan?.count) {
    parts.push(`${counted(plan.count, "shift")} of ${counted(plan.k, "barrier")}`);
    const isSound = !notes.some(isProblem);
    const { season } = plan;
    if (season && !season.isLasted) {
      const [end, last] = [plan.lifetime, season.duration].map((time) => calendar.when(time));
      parts.push(`ends at ${end}, and the season at ${last}`);
    } else if (calendar.date(plan.lifetime)) {
      parts.push(`${calendar.date(0)} to ${calendar.date(plan.lifetime)}`);
    }
    if (season?.isLasted && isSound) parts.push("lasts the season");
    else if (plan.isOptimal && isSound) parts.push("the most that these cameras allow");
    if (!plan.isOptimal && plan.upperBound) {
      parts.push(`upper bound ${span(plan.upperBound, unit)}`);
    }
    if (plan.outages.length) parts.push(counted(plan.outages.length, "outage"));
    if (!plan.breachFree) parts.push("not guaranteed against an intruder who waits");
    if (breachedIn !== undefined) {
      const time = plan.times[breachedIn];
      parts.push(`breached at ${calendar.date(time) ?? `time ${span(time, unit)}`}`);
    } else if (plan.breachFree && isSound) {
      parts.push(plan.outages.length ? "breach-free otherwise" : "breach-free");
    }
    if (plan.standby) parts.push(`standby ${number(100 * plan.standby)}%`);
    if (plan.handover) parts.push(`handover ${span(plan.handover, unit)}`);
  }
  if (lifetimeBefore) parts.push(`lifetime before: ${span(lifetimeBefore[0], unit)}`);
  return parts.join(" · ");
}

const isProblem = (note) => note.startsWith("Problem: ");

function notesOf({ plan, intruder, notes, tiles }) {
  if (tiles && lacksReferer(tiles)) {
    const why = "OpenStreetMap serves no base map to a page that is opened from a file. " +
      "Serve its folder, as with python -m http.server --bind 127.0.0.1, or use other tiles.";
    notes = [...notes, why];
  }
  const followed = intruder ? intruder.offsets.length - 1 : 0;
  if (!plan || followed >= Math.max(plan.count, 1)) return notes;
  const extent = followed ? `drawn for the first ${counted(followed, "shift")} only` : "not drawn";
  return [
    ...notes,
    `The intruder's ground is ${extent}. camfence verify follows an intruder through every shift.`,
  ];
}

function addKey(layer, toggled) {
  const canvas = element("canvas", { width: 52, height: 36 }), pen = canvas.getContext("2d");
  pen.scale(2, 2);
  layer.key?.(pen);
  const box = element("input", { type: "checkbox", checked: !layer.isOff });
  box.onchange = () => {
    layer.isOff = !box.checked;
    toggled();
  };
  byId("legend").prepend(element("label", {}, box, canvas, layer.name));
}

function addPlaces(scene, stage, setTime) {
  const { cameras, plan, changes, breach, route, gap, exposure, reach, breachedIn } = scene;
  const when = (time) => scene.calendar.when(time);
  const add = (name, points, time, shift) => {
    const onclick = () => {
      if (points?.length) stage.show(points, points === stage.box ? 0 : 2 * reach);
      if (time !== undefined) setTime?.(time, shift);
    };
    byId("places").append(element("button", { type: "button", onclick }, name));
  };
  const postsOf = (members) =>
    [...members].flatMap((camera) => [...cameras.posts.subarray(2 * camera, 2 * camera + 2)]);
  add("Whole site", stage.box);
  if (plan?.bottleneck.length) add("Bottleneck", postsOf(plan.bottleneck));
  if (changes?.added.length) add("New cameras", postsOf(changes.added));
  if (changes?.turned.length) add("Turned cameras", postsOf(changes.turned));
  if (route) add("Unseen route", route);
  if (gap) add("Gap", gap);
  if (exposure) add("Thinnest place", exposure.place, plan.times[exposure.shift], exposure.shift);
  if (breachedIn !== undefined) {
    add(
      "Breach",
      breach?.slice(-2).flatMap((leg) => [...leg.route]),
      plan.times[breachedIn],
      breachedIn,
    );
  }
  for (const { at, failed, repaired } of plan?.resumptions ?? []) {
    add(`Resumed at ${when(at)}`, postsOf([...failed, ...repaired]), at);
  }
  for (const [start, end] of plan?.outages ?? []) {
    add(`Outage, ${when(start)} to ${when(end)}`, null, start);
  }
}

/** An exact id comes first, and then those that hold the text in any case. */
function matching(ids, text, most) {
  const exact = ids.indexOf(text), part = text.trim().toLowerCase();
  const found = exact < 0 ? [] : [exact];
  for (let camera = 0; part && camera < ids.length && found.length < most; camera++) {
    if (camera !== exact && ids[camera].toLowerCase().includes(part)) found.push(camera);
  }
  return found;
}

function cameraNear({ posts }, { x, y }, radius) {
  let nearest = null;
  for (let i = 0; i < posts.length; i += 2) {
    const apart = Math.hypot(posts[i] - x, posts[i + 1] - y);
    if (apart < radius) [nearest, radius] = [i / 2, apart];
  }
  return nearest;
}

function build(scene) {
  const { cameras, plan } = scene;
  document.title = byId("title").textContent = titleOf(scene);
  byId("summary").textContent = summaryOf(scene);
  for (const note of notesOf(scene)) {
    byId("notes").append(element("li", { className: isProblem(note) ? "problem" : "" }, note));
  }
  byId("clock").hidden = !plan?.end;

  const now = {
    time: 0,
    shift: 0,
    onShift: new Set(),
    early: [],
    camera: null,
    ...plan?.awake(0, 0),
  };
  const stage = new Stage(scene.site.window, scene.tiles, scene.credit);
  stage.addNorthArrow(scene.north);
  const { still, moving, top } = makeLayers(scene, stage, now);
  const isOn = (layer) => !layer.isOff;
  let updatePanel = null;
  const tick = () => {
    stage.paint(stage.moving, [...moving.filter(isOn), top]);
    updatePanel?.(now);
  };
  const redraw = () => {
    stage.reframe();
    stage.paint(stage.still, still.filter(isOn));
    tick();
  };
  const choose = (camera) => {
    now.camera = camera;
    byId("camera").hidden = camera === null;
    byId("found").textContent = "";
    updatePanel = camera === null ? null : describeCamera(scene, camera);
    tick();
  };

  if (stage.tiles) {
    const base = { name: "base map" };
    addKey(base, () => base.isOff ? stage.tiles.remove() : stage.tiles.addTo(stage.map));
  }
  for (const layer of still) addKey(layer, redraw);
  for (const layer of moving) addKey(layer, tick);
  const setTime = plan?.end ? startClock(scene, now, tick) : null;
  addPlaces(scene, stage, setTime);

  stage.map.on("moveend", redraw);
  stage.map.on("click", ({ latlng }) => {
    choose(cameraNear(cameras, stage.crs.project(latlng), CLICK_RADIUS / stage.view.scale));
    if (now.camera !== null) byId("state").scrollIntoView({ block: "nearest" });
  });
  byId("close").onclick = () => {
    choose(null);
    byId("find").focus();
  };
  document.addEventListener("keydown", ({ key }) => key === "Escape" && choose(null));
  byId("find").oninput = ({ target }) => {
    const options = matching(cameras.ids, target.value, 12).map((camera) =>
      element("option", { value: cameras.ids[camera] })
    );
    byId("matches").replaceChildren(...options);
  };
  byId("search").onsubmit = (event) => {
    event.preventDefault();
    const text = byId("find").value, [camera = null] = matching(cameras.ids, text, 1);
    choose(camera);
    if (camera === null) byId("found").textContent = `No camera's id holds "${text}".`;
    else {
      const post = cameras.posts.subarray(2 * camera, 2 * camera + 2);
      stage.show(post, 1.5 * Math.max(scene.reach, scene.footprints.extent(camera)));
    }
  };

  redraw();
  if (scene.breach) setTime?.(plan.times[scene.breachedIn], scene.breachedIn);
  else setTime?.(plan.resumptions.at(-1)?.at ?? 0);
  document.body.dataset.ready = "true";
}

try {
  build(sceneOf(await unpack(byId("data").textContent)));
} catch (error) {
  byId("title").textContent = `This map could not be opened: ${error.message}`;
  throw error;
}
