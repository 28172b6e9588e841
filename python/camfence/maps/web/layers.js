// The layers, from the bottom up. Each has a name, `draw`, and `key` for the legend.
// Colours are Okabe and Ito's, and a shape, a hatch or a dash tells each layer apart without them.

import { L } from "./canvas.js";
import { Shapes } from "./shapes.js";
import { element, number } from "./text.js";

const INK = "#22272e", GREY = "#6b7683", RED = "#b33c00", YELLOW = "#f0e442", SAND = "#f6f3ea";
const NIGHT = "#3b2f80";
const BARRIERS = ["#0072b2", "#009e73", "#cc79a7", "#56b4e9"];
const DASHES = [[], [8, 4], [2, 4], [10, 4, 2, 4]];
const OBSTACLES = {
  "tall obstacle": ["#8c7f73", "#54493f"],
  "low obstacle": ["#d9c7a3", "#9c8455"],
  "solid obstacle": ["#2f3e52", "#141c27"],
};
const MOST_OUTLINES = 2500;
const plus = [
  [-1, -3],
  [1, -3],
  [1, -1],
  [3, -1],
  [3, 1],
  [1, 1],
  [1, 3],
  [-1, 3],
  [-1, 1],
  [-3, 1],
  [-3, -1],
  [-1, -1],
];
const MARKS = {
  diamond: [[0, -1], [1, 0], [0, 1], [-1, 0]],
  triangle: [[0, -1], [1, 0.8], [-1, 0.8]],
  plus: plus.map(([x, y]) => [x / 3, y / 3]),
  cross: plus.map(([x, y]) => [(x - y) / 4, (x + y) / 4]),
};

function ink(pen, fill, stroke, width = 1, dash = []) {
  Object.assign(pen, { fillStyle: fill, strokeStyle: stroke, lineWidth: width });
  pen.setLineDash(dash);
}

/** One of MARKS, or else a disc. */
function mark(pen, [x, y], size, shape) {
  pen.beginPath();
  if (shape) { for (const [u, v] of MARKS[shape]) pen.lineTo(x + u * size, y + v * size); }
  else pen.arc(x, y, size, 0, 2 * Math.PI);
  pen.closePath();
  pen.fill();
  pen.stroke();
}

function label(pen, text, [x, y], colour = INK) {
  ink(pen, colour, "white", 3);
  Object.assign(pen, { font: "12px system-ui, sans-serif", textAlign: "center" });
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}

const swatch = (...look) => (pen) => {
  ink(pen, ...look);
  pen.fillRect(2, 2, 22, 14);
  pen.strokeRect(2, 2, 22, 14);
};

function hatch(pen) {
  const tile = element("canvas", { width: 8, height: 8 }).getContext("2d");
  ink(tile, "#d55e0018", "#c44a00cc");
  tile.fillRect(0, 0, 8, 8);
  tile.stroke(new Path2D("M-1 9L9 -1M-1 1L1 -1M7 9L9 7"));
  return pen.createPattern(tile.canvas, "repeat");
}

function pixels(view, points) {
  return Array.from(
    { length: points.length / 2 },
    (_, i) => view.pixel(points[2 * i], points[2 * i + 1]),
  );
}

function polyline(pen, corners) {
  pen.beginPath();
  for (const corner of corners) pen.lineTo(...corner);
  pen.stroke();
}

function arrow(pen, corners, width = 3, dash = []) {
  ink(pen, RED, "white", width + 3);
  polyline(pen, corners);
  ink(pen, RED, RED, width, dash);
  polyline(pen, corners);
  const [x, y] = corners.at(-1), [u, v] = corners.at(-2) ?? [x, y];
  pen.save();
  pen.translate(x, y);
  pen.rotate(Math.atan2(y - v, x - u) + Math.PI / 2);
  ink(pen, RED, "white");
  mark(pen, [0, 0], 7, "triangle");
  pen.restore();
}

/** The point of a line that is nearest to a target. */
function nearestOn(corners, [x, y]) {
  let best, least = Infinity;
  for (let i = 1; i < corners.length; i++) {
    const [a, b] = corners[i - 1], u = corners[i][0] - a, v = corners[i][1] - b;
    const share = Math.min(1, Math.max(0, ((x - a) * u + (y - b) * v) / (u * u + v * v || 1)));
    const point = [a + share * u, b + share * v], apart = Math.hypot(point[0] - x, point[1] - y);
    if (apart < least) [best, least] = [point, apart];
  }
  return best;
}

function reliefLayer({ columns, shade }, [west, south, east, north], opacity) {
  const image = new ImageData(columns, shade.length / columns);
  shade.forEach((light, at) => {
    const grey = 105 + 150 * light / 255;
    image.data.set(light ? [grey, grey, grey, 255] : [243, 222, 222, 255], 4 * at);
  });
  const canvas = element("canvas", { width: image.width, height: image.height });
  canvas.getContext("2d").putImageData(image, 0, 0);
  return {
    name: shade.includes(0) ? "relief (pink: no data)" : "relief",
    key: (pen) => pen.drawImage(canvas, 2, 2, 22, 14),
    draw(pen, { pixel, scale }) {
      pen.globalAlpha = opacity;
      pen.drawImage(canvas, ...pixel(west, north), (east - west) * scale, (north - south) * scale);
    },
  };
}

function siteLayer({ sides }, area, fill) {
  return {
    name: "site",
    key: swatch(SAND, INK),
    draw(pen, view) {
      ink(pen, fill, INK);
      area.fill(pen, view, [0]);
      area.stroke(pen, view, [0]);
    },
    /** The sides' names, which go above all else. */
    annotate(pen, view) {
      const target = [0.62 * view.width, 0.5 * view.height];
      const [entry, exit] = [sides.entry, sides.exit].map((side) =>
        nearestOn(pixels(view, side), target)
      );
      const across = Math.atan2(exit[1] - entry[1], exit[0] - entry[0]);
      const x = 22 * Math.cos(across), y = 12 * Math.sin(across);
      label(pen, "entry", [entry[0] - x, entry[1] + 4 - y]);
      label(pen, "exit", [exit[0] + x, exit[1] + 4 + y]);
    },
  };
}

function fenceLayer(fence) {
  const draw = (pen, corners) => {
    ink(pen, INK, INK, 1.5, [9, 4, 1, 4]);
    polyline(pen, corners);
  };
  return {
    name: "fence line",
    key: (pen) => draw(pen, [[1, 9], [25, 9]]),
    draw(pen, view) {
      // Dashes are laid out along the whole line, which at a deep zoom is millions of pixels.
      for (const run of runsWithin(pixels(view, fence), view)) draw(pen, run);
    },
  };
}

/** The parts of a line that lie on the sheet. */
function runsWithin(corners, { width, height }) {
  const bounds = L.bounds([0, 0], [width, height]), runs = [];
  for (let i = 1; i < corners.length; i++) {
    const part = L.LineUtil.clipSegment(L.point(corners[i - 1]), L.point(corners[i]), bounds);
    if (!part) continue;
    const [from, to] = part.map(({ x, y }) => [x, y]), last = runs.at(-1)?.at(-1);
    if (last?.[0] === from[0] && last[1] === from[1]) runs.at(-1).push(to);
    else runs.push([from, to]);
  }
  return runs;
}

function obstacleLayer(kind) {
  const areas = new Shapes(kind.areas), walls = new Shapes(kind.walls), look = OBSTACLES[kind.name];
  return {
    name: kind.name,
    key: swatch(...look),
    draw(pen, view) {
      const shown = areas.shown(view);
      ink(pen, ...look);
      areas.fill(pen, view, shown);
      if (shown.length <= MOST_OUTLINES) areas.stroke(pen, view, shown);
      pen.lineWidth = 2;
      walls.stroke(pen, view, walls.shown(view), false);
    },
  };
}

function intruderLayer({ intruder, plan, area }, now) {
  const cells = new Shapes(intruder.cells);
  return {
    name: plan.count
      ? "where an intruder may be"
      : "where an intruder may be, with every camera awake",
    key: (pen) => swatch(hatch(pen), "transparent")(pen),
    draw(pen, view) {
      const { held, offsets } = intruder, { shift } = now;
      pen.fillStyle = hatch(pen);
      if (plan.standing[shift] === 0) return area.fill(pen, view, [0]);
      if (shift + 1 >= offsets.length) return;
      pen.beginPath(); // one path, so that no seam shows between cells
      for (const cell of cells.shown(view, held.subarray(offsets[shift], offsets[shift + 1]))) {
        cells.trace(pen, view, cell);
      }
      pen.fill("evenodd");
    },
  };
}

/** The route makes sense only over the footprints of its own shift. */
function exposureLayer({ length, shift, route, place }, now) {
  const ring = (pen, at, radius) => {
    ink(pen, "transparent", RED, 2.5);
    mark(pen, at, radius);
  };
  return {
    name: `thinnest place (${length.toFixed(2)} m in view)`,
    key: (pen) => ring(pen, [13, 9], 6),
    draw(pen, view) {
      const [x, y] = view.pixel(...place);
      if (now.shift === shift) arrow(pen, pixels(view, route), 2, [6, 4]);
      ring(pen, [x, y], 10);
      label(pen, `${length.toFixed(2)} m in shift ${shift}`, [x, y - 15], RED);
    },
  };
}

function breachLayer({ breach, plan, calendar }, now) {
  return {
    name: "breach",
    key: (pen) => arrow(pen, [[3, 9], [18, 9]]),
    draw(pen, view) {
      arrow(pen, breach.flatMap(({ route }, at) => pixels(view, route).slice(at ? 1 : 0)), 2, [
        2,
        5,
      ]);
      const moves = breach.filter((leg, at) =>
        at && (leg.route.length > 2 || leg === breach.at(-1))
      );
      const walked = breach.find(({ shift }) => shift === now.shift);
      if (walked?.route.length > 2) arrow(pen, pixels(view, walked.route));
      for (const leg of moves) {
        const [x, y] = view.pixel(...leg.route.subarray(0, 2));
        ink(pen, "white", RED, 2);
        mark(pen, [x, y], 4);
        if (leg === (moves.find(({ shift }) => shift >= now.shift) ?? moves.at(-1))) {
          label(pen, `waits until ${calendar.when(plan.times[leg.shift])}`, [x, y - 10], RED);
        }
      }
    },
  };
}

/** The layers that time leaves alone, those that it changes, and the mark of the chosen camera. */
export function makeLayers(scene, stage, now) {
  const { site, cameras, footprints, byNight, plan, changes, route, gap } = scene;
  const { posts, ids } = cameras;
  const post = (view, camera) => view.pixel(posts[2 * camera], posts[2 * camera + 1]);
  const inView = (view, among) =>
    among.filter((camera) => {
      const x = posts[2 * camera], y = posts[2 * camera + 1];
      return x >= view.west && x <= view.east && y >= view.south && y <= view.north;
    });
  const everyone = Int32Array.from(ids.keys());
  /** Marks shrink with the footprints, so that they do not hide them. */
  const dot = (view) => Math.min(3.5, scene.reach * view.scale / 14);
  const outline = (pen, view, shapes, among) => {
    const shown = shapes.shown(view, among);
    if (shown.length <= MOST_OUTLINES && scene.reach * view.scale > 6) {
      shapes.stroke(pen, view, shown);
    }
  };
  const dots = (pen, view, among, size) => {
    const shown = inView(view, among);
    for (const camera of shown) {
      const [x, y] = post(view, camera);
      if (size > 1.5 && shown.length <= MOST_OUTLINES) mark(pen, [x, y], size);
      else pen.fillRect(x - size, y - size, 2 * size, 2 * size);
    }
  };
  const marked = (name, members, shape, fill, rim, under) => ({
    name,
    key(pen) {
      ink(pen, fill, rim);
      mark(pen, [13, 9], 7, shape);
    },
    draw(pen, view) {
      under?.(pen, view);
      const shown = inView(view, members());
      // A diamond is larger, so that it shows round a mark on the same camera.
      const size = Math.min(shown.length > 300 ? 4 : 7, 4 + 1.5 * dot(view)) *
        (shape === "diamond" ? 1.35 : 1);
      ink(pen, fill, rim);
      for (const camera of shown) mark(pen, post(view, camera), size, shape);
    },
  });
  const outlined = (members) => (pen, view) => {
    ink(pen, INK, INK, members.length > 5 ? 0.5 : 1);
    outline(pen, view, footprints, members);
  };
  /** The footprints in the light of the shift that is shown. */
  const lit = () => plan.atNight[now.shift] ? byNight : footprints;
  const seenLayer = (name, shapes, colour, opacity, dash) => ({
    name,
    key: swatch(`${colour}33`, `${colour}66`, 1, dash),
    draw(pen, view) {
      stage.wash(pen, shapes, shapes.shown(view), colour, opacity);
      ink(pen, colour, `${colour}44`, 0.7, dash);
      outline(pen, view, shapes);
    },
  });
  const barrier = (nth) => {
    const colour = BARRIERS[nth % 4], dash = DASHES[nth % 4];
    return {
      name: plan.k > 1 ? `awake barrier ${nth}` : "awake barrier",
      key: swatch(`${colour}55`, colour, 1.5, dash),
      draw(pen, view) {
        const members = now.barriers[nth], isSmall = scene.reach * view.scale <= 6;
        stage.wash(pen, lit(), lit().shown(view, members), colour, isSmall ? 1 : 0.35);
        ink(pen, colour, colour, 1.2, dash);
        outline(pen, view, lit(), members);
        ink(pen, colour, "white");
        dots(pen, view, members, Math.max(0.6, 1.4 * dot(view)));
      },
    };
  };
  const before = changes?.before && new Shapes(changes.before);
  const ground = siteLayer(site, scene.area, site.relief || scene.tiles ? "transparent" : SAND);
  const seen = site.relief ? "#3d8f8f" : GREY;
  const failed = () => [...plan.failedAt(now.time).keys()];

  const still = [
    site.relief && reliefLayer(site.relief, site.window, scene.tiles ? 0.5 : 1),
    ground,
    seenLayer(cameras.night ? "footprints by day" : "footprints", footprints, seen, 0.18),
    cameras.night && seenLayer("footprints by night", byNight, NIGHT, 0.13, [3, 3]),
    ...site.obstacles.map(obstacleLayer),
    site.fence && fenceLayer(site.fence),
    {
      name: "cameras",
      key(pen) {
        ink(pen, GREY, "white");
        mark(pen, [13, 9], 4);
      },
      draw(pen, view) {
        ink(pen, GREY, "white", 0.7);
        dots(pen, view, everyone, Math.max(dot(view), ids.length > MOST_OUTLINES ? 0.15 : 1.6));
      },
    },
  ];
  const moving = [
    scene.intruder && intruderLayer(scene, now),
    plan?.handover && {
      name: "awake for a handover",
      key: swatch("transparent", BARRIERS[0], 1.2, [1, 3]),
      draw(pen, view) {
        ink(pen, "white", BARRIERS[0], 1.2, [1, 3]);
        outline(pen, view, lit(), now.early);
      },
    },
    ...(plan?.count ? plan.barriers.map((_, nth) => barrier(nth)) : []),
    before && {
      name: "footprint before turning",
      isOff: before.count > 5, // more make a tangle

      key: swatch("transparent", INK, 1, [4, 4]),
      draw(pen, view) {
        ink(pen, INK, INK, 1, [4, 4]);
        outline(pen, view, before);
      },
    },
    plan?.bottleneck.length &&
    marked(
      `bottleneck (${number(plan.bottleneck.length)})`,
      () => plan.bottleneck,
      "diamond",
      YELLOW,
      INK,
    ),
    changes?.added.length &&
    marked(
      `new (${number(changes.added.length)})`,
      () => changes.added,
      "plus",
      INK,
      "white",
      outlined(changes.added),
    ),
    changes?.turned.length &&
    marked(
      `turned (${number(changes.turned.length)})`,
      () => changes.turned,
      "triangle",
      INK,
      "white",
      outlined(changes.turned),
    ),
    plan?.resumptions.some(({ failed }) => failed.length) &&
    marked("failed", failed, "cross", INK, "white"),
    route && {
      name: plan?.count ? "unseen route, once the site is open" : "unseen route",
      key: (pen) => arrow(pen, [[3, 9], [18, 9]]),
      draw: (pen, view) => arrow(pen, pixels(view, route)),
    },
    scene.exposure && exposureLayer(scene.exposure, now),
    scene.breach && breachLayer(scene, now),
    gap && {
      name: "stays open",
      key: marked("", null, "cross", RED, "white").key,
      draw(pen, view) {
        ink(pen, RED, "white");
        mark(pen, view.pixel(...gap), 10, "cross");
      },
    },
  ];
  const top = {
    draw(pen, view) {
      if (!ground.isOff) ground.annotate(pen, view);
      if (now.camera === null) return;
      const [x, y] = post(view, now.camera);
      ink(pen, "transparent", INK, 2.5);
      footprints.stroke(pen, view, footprints.shown(view, [now.camera]));
      mark(pen, [x, y], 10);
      ink(pen, "transparent", NIGHT, 2, [5, 5]);
      if (cameras.night) byNight.stroke(pen, view, byNight.shown(view, [now.camera]));
      label(pen, ids[now.camera].slice(0, 40), [x, y - 15]);
    },
  };
  return { still: still.filter(Boolean), moving: moving.filter(Boolean), top };
}
