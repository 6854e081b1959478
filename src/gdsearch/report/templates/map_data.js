// The map's data (report/map_data.py), and what lies where. Places are on a grid whose y runs upwards.
const byId = (id) => document.getElementById(id);
const mapData = JSON.parse(byId("map-data").textContent);
const { plane, units, nodes, lines, sites, routes, unserved, scenarios, words } = mapData;
const nUsed = lines.load.length;
const NONE = -1;
const onEarth = plane.kind === "mercator";

const largeFormat = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });
const smallFormat = new Intl.NumberFormat("en", { maximumSignificantDigits: 4 });
const number = (value) => (value === null ? "unlimited" : (Math.abs(value) < 1 ? smallFormat : largeFormat).format(value));
const quantity = (value, unit) => (value === null || !unit ? number(value) : `${number(value)} ${unit}`);
const amount = (value) => quantity(value, units.amount);
const moneyFormat = new Intl.NumberFormat("en", { minimumFractionDigits: mapData.moneyDecimals, maximumFractionDigits: mapData.moneyDecimals || 2 });
const money = (value) => `${moneyFormat.format(value)} ${units.money}`.trim();
const capitalised = (noun) => noun[0].toUpperCase() + noun.slice(1);
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const fullness = (load, capacity) => (capacity ? load / capacity : 0);
const percent = (load, capacity) => (capacity === null ? "\u2013" : `${Math.round(100 * fullness(load, capacity))}%`);
const positions = (column) => [...column.keys()];
const normalRoutes = routes ? positions(routes.flow) : [];
const streetOf = (id) => id.replace(/#\d+$/, "");

// Names reach the page only through textContent, so they stay text.
function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

// For a list that is one stop of the Tab key; see tables.js.
const nameButton = (text, onclick) => Object.assign(element("button", text, "link"), { tabIndex: -1, onclick });

// Line i runs through the points from pointStart[i] up to pointStart[i + 1], and lies within its box.
const pointStart = [0];
const pointX = new Float64Array(lines.moves.length / 2);
const pointY = new Float64Array(pointX.length);
for (let point = 0; point < pointX.length; point++) {
  pointX[point] = (pointX[point - 1] ?? 0) + lines.moves[2 * point];
  pointY[point] = (pointY[point - 1] ?? 0) + lines.moves[2 * point + 1];
}
const boxes = lines.points.map((count, line) => {
  const box = emptyBox();
  pointStart.push(pointStart[line] + count);
  for (let point = pointStart[line]; point < pointStart[line + 1]; point++) include(box, pointX[point], pointY[point]);
  return box;
});
const lineOfLink = new Map(lines.number.map((link, line) => [link, line]));

function emptyBox() {
  return { left: Infinity, bottom: Infinity, right: -Infinity, top: -Infinity };
}

function include(box, x, y) {
  box.left = Math.min(box.left, x);
  box.right = Math.max(box.right, x);
  box.bottom = Math.min(box.bottom, y);
  box.top = Math.max(box.top, y);
}

function boxAround(someLines, someNodes) {
  const box = emptyBox();
  for (const line of someLines) {
    include(box, boxes[line].left, boxes[line].bottom);
    include(box, boxes[line].right, boxes[line].top);
  }
  for (const node of someNodes) if (node !== NONE) include(box, nodes.x[node], nodes.y[node]);
  return box;
}

const overlap = (one, other) => one.left <= other.right && other.left <= one.right && one.bottom <= other.top && other.bottom <= one.top;
const holds = (box, x, y) => box.left <= x && x <= box.right && box.bottom <= y && y <= box.top;

function distanceToLine(line, x, y) {
  let least = Infinity;
  for (let point = pointStart[line]; point + 1 < pointStart[line + 1]; point++) {
    const [wayX, wayY] = [pointX[point + 1] - pointX[point], pointY[point + 1] - pointY[point]];
    const [offX, offY] = [x - pointX[point], y - pointY[point]];
    const along = Math.max(0, Math.min(1, (offX * wayX + offY * wayY) / (wayX ** 2 + wayY ** 2 || 1)));
    least = Math.min(least, Math.hypot(offX - along * wayX, offY - along * wayY));
  }
  return least;
}

// A place on the line, by default halfway through its points, and the direction there.
function onLine(line, share = 0.5) {
  const along = share * (lines.points[line] - 1);
  const point = pointStart[line] + Math.floor(along);
  const [wayX, wayY] = [pointX[point + 1] - pointX[point], pointY[point + 1] - pointY[point]];
  return { x: pointX[point] + (along % 1) * wayX, y: pointY[point] + (along % 1) * wayY, angle: Math.atan2(wayY, wayX) };
}

// See report/map_routes.py. Walks that have met go on together, so each ends where an earlier one passed.
function linesOfRoutes(someRoutes) {
  const walked = new Set();
  for (const route of someRoutes) {
    for (let line = routes.last[route]; line !== NONE && !walked.has(line); line = routes.before[line]) walked.add(line);
  }
  for (const route of someRoutes) for (const line of routes.listed[route] ?? []) walked.add(line);
  return walked;
}
