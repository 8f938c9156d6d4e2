// The side panel. Users' text only ever enters the page as text nodes.
"use strict";
const plan = JSON.parse(document.getElementById("plan").textContent);
const { targets, cameras, sights } = plan;

const sightsOf = (column, size) => {
  const lists = Array.from({ length: size }, () => []);
  column.forEach((owner, sight) => lists[owner].push(sight));
  return lists;
};
const targetSights = sightsOf(sights.target, targets.at.length);
const cameraSights = sightsOf(sights.camera, cameras.at.length);
const number = (value, digits = 1) => value.toLocaleString("en", { maximumFractionDigits: digits });
const plural = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

function html(tag, ...children) {
  const element = document.createElement(tag);
  element.append(...children);
  return element;
}

function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

function table(headings, rows, onClick) {
  const row = (tag, cells) => {
    const made = html("tr", ...cells.map((cell) => html(tag, cell)));
    made.firstChild.className = "text";
    if (!onClick) made.lastChild.className = "wrap";
    return made;
  };
  const body = rows.map((cells, index) => {
    const made = row("td", cells);
    if (onClick) Object.assign(made, { className: "link", onclick: () => onClick(index) });
    return made;
  });
  return html("table", ...(headings ? [row("th", headings)] : []), ...body);
}

const polar = (bearing, radius) => {
  const angle = (bearing * Math.PI) / 180;
  return [radius * Math.sin(angle), -radius * Math.cos(angle)];
};

function wedge(start, width, fill, className) {
  if (width >= 359.99) return svg("circle", { r: 62, fill, class: className });
  const d = `M0,0L${polar(start, 62)}A62,62 0 ${+(width > 180)} 1 ${polar(start + width, 62)}Z`;
  return svg("path", { d, fill, class: className });
}

// The ranges of facings that no camera sees, as [start, width].
function blindRanges(target) {
  const angle = targets.facing_angle[target];
  const ring = targetSights[target].map((s) => sights.bearing[s]).filter((b) => b !== null);
  ring.sort((a, b) => a - b);
  if (!ring.length) return [[0, 360]];
  return ring
    .map((bearing, i) => [bearing + angle / 2, (ring[i + 1] ?? ring[0] + 360) - bearing - angle])
    .filter(([, width]) => width > 0.011);
}

function rose(target) {
  const label = (text, bearing, radius, fill) => {
    const [x, y] = polar(bearing, radius);
    return svg("text", { x, y, fill, "font-size": 10, "text-anchor": "middle", dy: "0.35em" }, text);
  };
  const parts = [wedge(0, 360, plan.colours.view, "seen")];
  parts.push(...blindRanges(target).map((range) => wedge(...range, plan.colours.alert, "blind")));
  for (const sight of targetSights[target].filter((s) => sights.bearing[s] !== null)) {
    const [cx, cy] = polar(sights.bearing[sight], 72);
    parts.push(svg("path", { d: `M0,0L${cx},${cy}`, stroke: "#1a1a1a", "stroke-width": 0.7 }));
    parts.push(svg("circle", { cx, cy, r: 3.5 }));
    parts.push(label(cameras.camera_id[sights.camera[sight]], sights.bearing[sight], 86, "#1a1a1a"));
  }
  const facing = targets.facing[target];
  for (const way of facing === null ? [] : targets.mode[target] === "along" ? [0, 180] : [0]) {
    const d = "M-2,0V-30h-5L0,-42L7,-30h-5V0Z";
    parts.push(svg("path", { d, fill: "#fff", stroke: "#1a1a1a", transform: `rotate(${facing + way})` }));
  }
  parts.push(..."NESW".split("").map((point, i) => label(point, 90 * i, 53, "#fff")));
  const attributes = { class: "rose", width: 210, height: 200, viewBox: "-100 -96 200 192", role: "img" };
  return svg("svg", attributes, svg("title", {}, "Facings that are seen and blind"), ...parts);
}

const heading = (noun, id, name) => html("h3", `${noun} ${id}${name ? " · " + name : ""}`);

function describeTarget(target, pickCamera) {
  const seen = targetSights[target];
  const reason = plan.reasons[targets.reason[target]];
  const blind = blindRanges(target).reduce((sum, [, width]) => sum + width, 0);
  const dense = seen.some((s) => sights.px_per_m[s] !== null);
  const rows = seen.map((s) => [
    `${cameras.camera_id[sights.camera[s]]}${sights.critical[s] ? " (needed)" : ""}`,
    `${number(sights.distance[s])} m`,
    ...(dense ? [sights.px_per_m[s] === null ? "–" : number(sights.px_per_m[s], 0)] : []),
  ]);
  const headings = ["Seen by camera", "Distance", ...(dense ? ["px/m"] : [])];
  const isRoute = target in plan.routes;
  const facings = blind ? `Blue facings are seen. Orange ones, ${number(blind, 0)}° in all, are blind.` : "Every facing is seen.";
  return [
    heading(isRoute ? "Route" : targets.sample[target] ? "Sample" : "Target", targets.target_id[target], targets.name[target]),
    html("p", html("b", plan.status[targets.status[target]][1]), reason ? `: ${reason}.` : "."),
    html("p", `Mode: ${targets.mode[target]}.${targets.required[target] ? " It is required." : ""}`),
    plan.weighted && !targets.sample[target] ? html("p", `It counts as ${number(targets.weight[target], 2)}.`) : "",
    ...(isRoute ? [] : [rose(target), html("p", facings)]),
    seen.length ? table(headings, rows, (i) => pickCamera(sights.camera[seen[i]])) : "",
  ];
}

function describeCamera(camera, pickTarget) {
  const needed = cameraSights[camera].filter((s) => sights.critical[s]);
  const slack = cameras.aim_slack[camera];
  const facts = [
    ["Locked", cameras.locked[camera] ? "yes" : null],
    ["Model", cameras.model[camera]],
    ["Azimuth", cameras.azimuth[camera] === null ? "unknown" : `${number(cameras.azimuth[camera])}°`],
    ["Field of view", `${number(cameras.fov[camera])}°`],
    ["Range", `${number(cameras.max_range[camera])} m`],
    ["Hub", cameras.hub_id[camera] === null ? null : `${cameras.hub_id[camera]}, by ${number(cameras.cable_length[camera])} m of cable`],
    ["Aim slack", slack === null || slack >= 180 ? null : `±${number(Math.floor(slack * 10) / 10)}°`],
    ["Masked", cameras.masked[camera] ? `${number(100 * cameras.masked[camera], 0)}% of the image` : null],
    ...cameras.attributes[camera],
  ];
  const rows = needed.map((s) => {
    const target = sights.target[s];
    return [`${targets.target_id[target]} ${targets.name[target]}`, `${number(sights.distance[s])} m`];
  });
  return [
    heading("Camera", cameras.camera_id[camera], cameras.name[camera]),
    html("p", html("b", plan.kinds[cameras.kind[camera]][1]), `. It sees ${plural(cameraSights[camera].length, "target")}, and ${number(needed.length)} would be lost without it.`),
    cameras.intrudes[camera] ? html("p", html("b", "Its view touches a privacy zone.")) : "",
    table(null, facts.filter(([, value]) => value !== null)),
    rows.length ? table(["Targets that depend on it", "Distance"], rows, (i) => pickTarget(sights.target[needed[i]])) : "",
  ];
}
