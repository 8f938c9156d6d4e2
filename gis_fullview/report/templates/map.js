// The map. One unit is one metre, and north is up.
"use strict";
const box = ([west, south, east, north]) => L.latLngBounds([south, west], [north, east]);
const [whole, worked] = [box(plan.extent), box(plan.worked)];
const still = { interactive: false, weight: 0.7 };
const colours = plan.colours;

function baseMap(id, bounds, more) {
  const made = L.map(id, {
    crs: L.CRS.Simple, renderer: L.canvas({ tolerance: 3 }), attributionControl: false,
    minZoom: -12, maxZoom: 6, zoomSnap: 0.1, zoomDelta: 0.8, wheelPxPerZoomLevel: 80, ...more,
  }).fitBounds(bounds);
  L.control.scale({ imperial: false }).addTo(made);
  const compass = L.control({ position: "topright" });
  compass.onAdd = () => Object.assign(html("div", "▲", html("br"), "N"), { className: "north" });
  compass.addTo(made);
  for (const rings of plan.buildings) {
    L.polygon(rings, { ...still, color: colours.wall, fillColor: colours.building, fillOpacity: 1 }).addTo(made);
  }
  L.polyline(plan.walls, { ...still, color: colours.wall, weight: 1.2 }).addTo(made);
  return made;
}
const map = baseMap("map", whole);
const firstView = map.getBounds();
document.getElementById("closer").onclick = () => map.fitBounds(worked);
const [blue, orange] = [plan.status.covered[0], plan.status.partial[0]];
const traced = targets.sample.includes(1);
if (traced) {
  for (const rings of plan.areas) L.polygon(rings, { ...still, color: orange, fillOpacity: 0.16 }).addTo(map);
  L.polyline(plan.lines, { ...still, color: orange, weight: 1.2 }).addTo(map);
}
for (const rings of plan.trees) {
  L.polygon(rings, { ...still, color: colours.tree, opacity: 0.7, fillOpacity: 0.3 }).addTo(map);
}
for (const rings of plan.forbidden) {
  L.polygon(rings, { ...still, color: "#1a1a1a", weight: 1.5, dashArray: "2 3", fillOpacity: 0.2 }).addTo(map);
}
plan.zones.forEach((rings, zone) => {
  const color = plan.masked[zone] ? colours.mask : colours.alert;
  const look = { ...still, color, weight: 1.2, dashArray: "5 3", fillOpacity: 0.22, interactive: true };
  L.polygon(rings, look).bindTooltip(`Zone ${zone + 1}`, { sticky: true }).addTo(map);
});
cameras.view.forEach((rings, camera) => {
  const color = cameras.intrudes[camera] ? colours.alert : colours.view;
  L.polygon(rings, { ...still, color, opacity: 0.9, weight: 1, fillOpacity: traced ? 0.1 : 0.18 }).addTo(map);
});
for (const rings of plan.covered_areas) L.polygon(rings, { ...still, color: blue, fillOpacity: 0.62 }).addTo(map);
L.polyline(plan.covered_lines, { ...still, color: blue, weight: 4, lineCap: "butt" }).addTo(map);

const routeLayers = { seen: L.layerGroup().addTo(map), missed: L.layerGroup().addTo(map) };
for (const [target, line] of Object.entries(plan.routes)) {
  const seen = targets.status[target] === "covered";
  const style = seen ? { color: colours.route, weight: 0.6, opacity: 0.5 } : { color: colours.alert, weight: 1.2, opacity: 0.45 };
  const drawn = L.polyline(line, { ...style, bubblingMouseEvents: false });
  drawn.on("click", () => pickTarget(Number(target))).addTo(routeLayers[seen ? "seen" : "missed"]);
}
routeLayers.missed.eachLayer((line) => line.bringToFront());
L.polyline(plan.stretches, { ...still, color: colours.stretch, weight: 1.6 }).addTo(map);
L.polyline(plan.trenches, { ...still, color: colours.trench, weight: 2.2 }).addTo(map);
for (const [id, at] of plan.hubs) {
  const icon = L.divIcon({ className: "hub", iconSize: [10, 10] });
  const marker = L.marker(at, { icon, keyboard: false }).bindTooltip(`Hub ${id}`).addTo(map);
  marker.getElement().style.background = colours.trench;
}

// Symbols grow as the map zooms in, so a district is not a blot and a street is easy to click.
const symbolScale = () => Math.min(Math.max(2 ** (map.getZoom() / 2), 0.55), 1.7);
const Dot = L.CircleMarker.extend({
  _project() {
    this._radius = this.options.size * symbolScale();
    L.CircleMarker.prototype._project.call(this);
  },
});
const sizes = { uncoverable: 1.4, unseen: 2, partial: 2.7, covered: 3.2 };
const byStatus = Object.fromEntries([...Object.keys(sizes), "samples"].map((status) => [status, L.layerGroup()]));
Object.assign(byStatus, routeLayers);
targets.at.forEach((at, target) => {
  if (plan.routes[target]) return;
  const status = targets.status[target];
  const style = { size: sizes[status], stroke: traced && !targets.sample[target], color: "#fff", weight: 1.5, fillColor: plan.status[status][0], fillOpacity: 1 };
  const dot = new Dot(at, { ...style, size: style.size * (targets.sample[target] ? 0.6 : 1), bubblingMouseEvents: false });
  dot.on("click", () => pickTarget(target)).addTo(byStatus[targets.sample[target] ? "samples" : status]);
});
Object.keys(sizes).forEach((status) => byStatus[status].addTo(map));
// A click on the ground shows the nearest sample, if there is one within a few metres or pixels.
map.on("click", ({ latlng }) => {
  let [nearest, least] = [-1, Math.max(4, 8 / 2 ** map.getZoom())];
  targets.at.forEach(([north, east], target) => {
    const distance = Math.hypot(north - latlng.lat, east - latlng.lng);
    if (targets.sample[target] && distance < least) [nearest, least] = [target, distance];
  });
  if (nearest >= 0) pickTarget(nearest);
});

function arrow(camera) {
  if (cameras.azimuth[camera] === null || cameras.fov[camera] >= 360) return [];
  const metres = symbolScale() / 2 ** map.getZoom();
  const outline = [[0, 1], [8, 1], [8, 3.4], [15, 0], [8, -3.4], [8, -1], [0, -1]];
  const [right, down] = polar(cameras.azimuth[camera] + cameras.north[camera], metres);
  const [y, x] = cameras.at[camera];
  return outline.map(([ahead, side]) => [y - ahead * down + side * right, x + ahead * right + side * down]);
}
const cameraLayer = L.featureGroup().addTo(map);
const arrows = cameras.at.map((at, camera) => {
  const style = { color: "#fff", weight: 0.8, fillColor: plan.kinds[cameras.kind[camera]][0], fillOpacity: 1 };
  const shape = L.polygon(arrow(camera), { ...style, interactive: false }).addTo(cameraLayer);
  new Dot(at, { ...style, size: 3.4, bubblingMouseEvents: false }).on("click", () => pickCamera(camera)).addTo(cameraLayer);
  return shape;
});
// Each number stands behind its camera. Where two would overlap, the second waits for a closer zoom.
byStatus.numbers = L.layerGroup().addTo(map);
function redrawNumbers() {
  const [taken, shown] = [new Set(), map.getBounds()];
  byStatus.numbers.clearLayers();
  cameras.at.forEach((at, camera) => {
    if (!shown.contains(at)) return;
    const [right, down] = polar((cameras.azimuth[camera] ?? 180) + 180, 13);
    const { x, y } = map.project(at).add([right, down]).unscaleBy(L.point(9, 6)).round();
    const cells = [-1, 0, 1].flatMap((i) => [-1, 0, 1].map((j) => `${x + i},${y + j}`));
    if (taken.has(`${x},${y}`)) return;
    cells.forEach((cell) => taken.add(cell));
    const look = { className: "number", iconSize: [30, 12], iconAnchor: [15 - right, 6 - down] };
    const icon = L.divIcon({ ...look, html: String(Number(cameras.camera_id[camera])) });
    L.marker(at, { icon, interactive: false, keyboard: false }).addTo(byStatus.numbers);
  });
}
map.on("moveend", redrawNumbers);
redrawNumbers();
const redrawArrows = () => arrows.forEach((shape, camera) => shape.setLatLngs(arrow(camera)));
map.on("zoomend", redrawArrows);

const marks = L.layerGroup().addTo(map);
const ring = (at, size, color) => new Dot(at, { ...still, size, color, weight: 2, fill: false }).addTo(marks);

function show(parts, at, seen) {
  document.getElementById("details").replaceChildren(...parts);
  for (const sight of seen) {
    const ends = [cameras.at[sights.camera[sight]], sights.end?.[sight] ?? targets.at[sights.target[sight]]];
    const style = sights.critical[sight] ? { weight: 1.6 } : { weight: 1, dashArray: "3 4" };
    L.polyline(ends, { ...still, color: "#1a1a1a", ...style }).addTo(marks);
  }
  ring(at, 7, colours.alert);
}

function pickTarget(target) {
  marks.clearLayers();
  if (plan.routes[target]) L.polyline(plan.routes[target], { ...still, color: "#1a1a1a", weight: 3 }).addTo(marks);
  show(describeTarget(target, pickCamera), targets.at[target], targetSights[target]);
}

function pickCamera(camera) {
  marks.clearLayers();
  L.polygon(cameras.view[camera], { ...still, color: colours.sight, weight: 1.5, fillOpacity: 0.12 }).addTo(marks);
  show(describeCamera(camera, pickTarget), cameras.at[camera], cameraSights[camera]);
}

function onRows(attribute, action) {
  for (const row of document.querySelectorAll(`tr[data-${attribute}]`)) {
    row.onclick = () => {
      action(row.dataset[attribute]);
      document.getElementById("overview").scrollIntoView({ behavior: "smooth" });
    };
    row.onkeydown = (event) => event.key === "Enter" && row.click();
  }
}
onRows("camera", (id) => {
  const camera = cameras.camera_id.indexOf(Number(id));
  map.fitBounds(L.latLngBounds([cameras.at[camera], ...cameras.view[camera].flat()]).pad(0.8), { maxZoom: 3 });
  pickCamera(camera);
});
onRows("cause", (cause) => {
  marks.clearLayers();
  targets.at.forEach((at, target) => plan.causes[targets.reason[target]] === cause && ring(at, 4, colours.alert));
  document.getElementById("details").replaceChildren(html("h3", "Marked targets"), html("p", `Not covered: ${cause}.`));
  map.fitBounds(whole);
});
for (const input of document.querySelectorAll("input[data-status]")) {
  input.onchange = () => {
    const group = byStatus[input.dataset.status];
    input.checked ? group.addTo(map) : group.remove();
    cameraLayer.bringToFront();
  };
}

const banded = L.latLngBounds(plan.bands.flatMap(([, rings]) => rings.flat()));
const qualityMap = banded.isValid() ? baseMap("quality-map", banded, { scrollWheelZoom: false }) : null;
if (qualityMap) {
  for (const [fillColor, rings] of plan.bands) {
    L.polygon(rings, { ...still, stroke: false, fillColor, fillOpacity: 0.9 }).addTo(qualityMap);
  }
  for (const rings of plan.areas) L.polygon(rings, { ...still, color: orange, weight: 1.5, fill: false }).addTo(qualityMap);
  L.polyline(plan.lines, { ...still, color: orange, weight: 1.5 }).addTo(qualityMap);
  cameras.at.forEach((at, camera) => {
    const fillColor = plan.kinds[cameras.kind[camera]][0];
    L.circleMarker(at, { ...still, radius: 3.5, color: "#fff", fillColor, fillOpacity: 1 }).addTo(qualityMap);
  });
}

let onScreen;
function resize(printing, bounds) {
  document.body.classList.toggle("printing", printing);
  map.invalidateSize({ animate: false }).fitBounds(bounds, { animate: false });
  // Paper does not wait for an animation frame, and the canvas draws at once on a reset.
  map.fire("viewreset").fire("moveend");
  qualityMap?.invalidateSize({ animate: false }).fitBounds(banded, { animate: false }).fire("viewreset").fire("moveend");
}
addEventListener("beforeprint", () => {
  onScreen = map.getBounds();
  resize(true, onScreen.equals(firstView) ? whole : onScreen);
});
addEventListener("afterprint", () => resize(false, onScreen));
