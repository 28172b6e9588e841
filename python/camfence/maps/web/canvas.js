// Leaflet pans and zooms; plain canvases do the drawing. As Leaflet's own polygons, 100,000
// footprints take seconds to zoom.

import { element, svgElement } from "./text.js";

export const { L } = globalThis;
const MARGIN = 0.15; // of the map's size, drawn beyond each edge for a drag to reveal

/** Whether the tile server's policy forbids a request from this page. */
export function lacksReferer(tiles) {
  return tiles.needsReferer && !location.protocol.startsWith("http");
}

export class Stage {
  constructor(box, tiles, credit) {
    const zooms = tiles ? { minZoom: 1, maxZoom: 24 } : { minZoom: -22, maxZoom: 7 };
    this.crs = tiles ? L.CRS.EPSG3857 : L.CRS.Simple;
    this.box = box;
    this.map = L.map("map", { crs: this.crs, zoomSnap: 0, attributionControl: false, ...zooms });
    L.control.scale({ imperial: false }).addTo(this.map);
    const credits = L.control.attribution({ prefix: "Leaflet" }).addTo(this.map);
    if (tiles && !lacksReferer(tiles)) {
      const options = { maxNativeZoom: 19, maxZoom: 24, referrerPolicy: "origin" };
      this.tiles = L.tileLayer(tiles.url, options).addTo(this.map);
    }
    for (const text of [credit, this.tiles && tiles.credit].filter(Boolean)) {
      const isOsm = text.includes("© OpenStreetMap");
      const link = isOsm ? { href: "https://www.openstreetmap.org/copyright" } : {};
      credits.addAttribution(element("a", link, text).outerHTML);
    }
    this.show(box);
    // One sheet holds what time does not change, so that a step redraws only the other.
    [this.still, this.moving] = [0, 1].map(() => {
      const canvas = element("canvas");
      const overlay = L.svgOverlay(canvas, this.map.getBounds()).addTo(this.map);
      return { pen: canvas.getContext("2d"), overlay };
    });
    this.scratch = element("canvas").getContext("2d");
  }

  /** Off the globe there is only the y axis, from which headings count. */
  addNorthArrow(north) {
    const words = north ? "true north" : "y axis";
    const arrow = svgElement("svg", { viewBox: "-20 -20 40 40", role: "img", "aria-label": words });
    const transform = `rotate(${north?.arrow ?? 0})`;
    arrow.append(svgElement("path", { d: "M0 -18L9 14L0 7L-9 14Z", transform }));
    const control = L.control({ position: "topright" });
    control.onAdd = () => element("div", { id: "north" }, arrow, words);
    control.addTo(this.map);
  }

  latLng(x, y) {
    return this.crs.unproject(L.point(x, y));
  }

  /** Fits the map to some points, as flat x and y, with some ground round them. */
  show(points, margin = 0) {
    const low = [Infinity, Infinity], high = [-Infinity, -Infinity];
    points.forEach((value, i) => {
      low[i % 2] = Math.min(low[i % 2], value - margin);
      high[i % 2] = Math.max(high[i % 2], value + margin);
    });
    const bounds = [this.latLng(...low), this.latLng(...high)];
    this.map.fitBounds(bounds, { animate: false, padding: [12, 12] });
  }

  /** Lays the sheets over the ground in view. `view` turns its metres into their pixels. */
  reframe() {
    const size = this.map.getSize(), margin = size.multiplyBy(MARGIN).round();
    const corners = [margin.multiplyBy(-1), size.add(margin)]
      .map((corner) => this.map.containerPointToLatLng(corner));
    const [low, high] = corners.map((corner) => this.crs.project(corner));
    const { x: width, y: height } = size.add(margin).add(margin);
    const scale = width / (high.x - low.x), ratio = Math.min(globalThis.devicePixelRatio, 2);
    this.view = {
      west: low.x,
      north: low.y,
      east: high.x,
      south: high.y,
      scale,
      width,
      height,
      margin,
      pixel: (x, y) => [(x - low.x) * scale, (low.y - y) * scale],
    };
    for (const pen of [this.still.pen, this.moving.pen, this.scratch]) {
      pen.canvas.width = Math.max(1, width * ratio);
      pen.canvas.height = Math.max(1, height * ratio);
      pen.scale(ratio, ratio);
    }
    for (const { overlay } of [this.still, this.moving]) overlay.setBounds(L.latLngBounds(corners));
  }

  paint({ pen }, layers) {
    pen.clearRect(0, 0, this.view.width, this.view.height);
    for (const layer of layers) {
      pen.save();
      pen.lineJoin = pen.lineCap = "round";
      layer.draw(pen, this.view);
      pen.restore();
    }
  }

  /** Fills shapes as one translucent area, no darker where they overlap. */
  wash(pen, shapes, which, colour, opacity) {
    const { scratch, view } = this;
    if (!which.length) return;
    scratch.clearRect(0, 0, view.width, view.height);
    scratch.fillStyle = colour;
    shapes.fill(scratch, view, which);
    pen.globalAlpha = opacity;
    pen.drawImage(scratch.canvas, 0, 0, view.width, view.height);
    pen.globalAlpha = 1;
  }
}
