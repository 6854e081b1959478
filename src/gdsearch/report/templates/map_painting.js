// Paints the network on one canvas. Lines of one colour and width go together, which keeps 100,000 of them quick.
const INK = "#1d2433";
const UNUSED = "#cdd2d9";
const ALARM = "#d7191c";
const LEFT_OUT = "#b3400f";
const SITE = "#f5b21b";
const GAINS = "#ffe08a";
const TRACED = "#6fd49a";
const PICKED = "#8a3ffc";
const PICKED_HALO = "#d3b8ff";
const NEUTRAL = "#8a93a3";
const MOST_DOTS = 30000; // In view. Past these numbers, things would only hide each other.
const MOST_JUNCTIONS = 1500;
const MOST_NAMES = mapData.isTown ? 40 : 300;
const MOST_SITE_NAMES = 100;
const MOST_SIZES = 400;
const RING = 13; // Pixels, so that it goes round a site too.
const LINES_A_STROKE = 200; // A browser is slow to stroke one long path.

const NO_MARKS = { traced: new Set(), fadesOthers: false, pickedLines: new Set(), pickedNodes: [] };

// What is shown. Sets and functions go by line.
const shown = {
  colouring: mapData.colourings[0],
  unused: byId("show-unused").checked,
  loadOf: (line) => lines.load[line],
  down: new Set(),
  downNode: NONE,
  gains: new Set(),
  routes: normalRoutes,
  fates: new Map(), // By route: why it cannot be drawn.
  ...NO_MARKS,
};

const openSites = positions(sites.id).filter((site) => sites.open?.[site]).sort((one, other) => sites.load[other] - sites.load[one]);
const sizes = lines[mapData.widthBy];
const largestSize = sizes.reduce((most, size) => Math.max(most, size ?? 0), 0) || 1;
const siteAt = new Map([...positions(sites.id), ...openSites].map((site) => [sites.node[site], site]));
const unservedNodes = new Set(routes ? unserved.ends.flat() : []);
for (const node of routes ? [...routes.source, ...routes.target] : []) unservedNodes.delete(node);
unservedNodes.delete(NONE);
const isJunction = (node) => !nodes.hasDemand[node] && !siteAt.has(node);

// See report/colourings.py. Those without values of their own follow the load of the state that is shown.
function colourOf(line) {
  const { name, scale, values } = shown.colouring;
  const load = shown.loadOf(line);
  const value = values.length ? values[line] : name === "load" ? load : fullness(load, lines.capacity[line]);
  return value === null ? NEUTRAL : (scale.findLast(([least]) => value >= least) ?? scale[0])[1];
}

// The fewer lines are in view, the wider they get.
function widthOf(size, nInView) {
  const thinnest = nInView > 5000 ? 1 : 1.5;
  const widest = Math.max(6, Math.min(11, 90 / Math.sqrt(nInView + 1)));
  return Math.round(2 * (thinnest + (widest - thinnest) * Math.sqrt(size === null ? 1 : size / largestSize))) / 2;
}

// Returns the painter, who knows what is in view.
function paint(canvas, view, inWindow, sharpness) {
  canvas.width = view.width * sharpness;
  canvas.height = view.height * sharpness;
  const context = canvas.getContext("2d");
  context.scale(sharpness, sharpness);
  const painter = new Painter(context, view, inWindow);
  painter.paint();
  return painter;
}

class Painter {
  // `view` has the pixels of one step of the grid as `zoom`, and the `left` and `top` of the canvas on the grid.
  constructor(context, view, inWindow) {
    this.context = context;
    this.view = view;
    this.lines = positions(boxes).filter((line) => (line < nUsed || shown.unused || shown.pickedLines.has(line)) && overlap(boxes[line], view));
    this.used = this.lines.filter((line) => line < nUsed);
    this.nUsedInWindow = this.used.filter((line) => overlap(boxes[line], inWindow)).length;
    const touched = new Set([...sites.node, ...unservedNodes]);
    for (const line of this.lines) touched.add(lines.source[line]).add(lines.target[line]);
    const inView = [...touched].filter((node) => node !== NONE && holds(view, nodes.x[node], nodes.y[node]));
    const inWindowOf = (some) => some.filter((node) => holds(inWindow, nodes.x[node], nodes.y[node])).length;
    const hidesJunctions = mapData.isTown || inWindowOf(inView) > MOST_JUNCTIONS;
    this.nodes = hidesJunctions ? inView.filter((node) => !isJunction(node)) : inView;
    this.nNodesInWindow = inWindowOf(this.nodes);
    this.radius = Math.max(0.8, Math.min(mapData.isTown ? 4.5 : 6, 48 / Math.sqrt(this.nNodesInWindow + 1)));
    this.taken = []; // The boxes of labels, in pixels.
  }

  x(gridX) {
    return (gridX - this.view.left) * this.view.zoom;
  }

  y(gridY) {
    return (this.view.top - gridY) * this.view.zoom;
  }

  width(line) {
    return line < nUsed ? widthOf(sizes[line], this.nUsedInWindow) : 1;
  }

  paint() {
    const { context } = this;
    context.lineCap = this.lines.length > 5000 ? "butt" : "round";
    context.lineJoin = this.lines.length > 5000 ? "bevel" : "round";
    const up = this.used.filter((line) => !shown.down.has(line)).reverse();
    context.globalAlpha = shown.fadesOthers ? 0.45 : 1;
    context.setLineDash(mapData.isTown || this.lines.length > 1000 ? [] : [4, 4]);
    this.stroke(this.lines.filter((line) => line >= nUsed), () => UNUSED, mapData.isTown ? 0.5 : 0);
    context.setLineDash([]);
    const isFaded = (line) => shown.fadesOthers && !shown.traced.has(line);
    this.stroke(up.filter(isFaded), colourOf);
    context.globalAlpha = 1;
    const halo = this.nUsedInWindow > 500 ? 4 : 9;
    this.stroke(this.lines.filter((line) => shown.gains.has(line)), () => GAINS, halo);
    if (shown.traced.size < 2000) this.stroke(this.lines.filter((line) => shown.traced.has(line)), () => TRACED, halo + 2);
    const pickedLines = this.lines.filter((line) => shown.pickedLines.has(line));
    this.stroke(pickedLines, () => PICKED_HALO, 11);
    this.stroke(pickedLines.filter((line) => line >= nUsed), () => NEUTRAL);
    this.stroke(up.filter((line) => !isFaded(line)), colourOf);
    context.lineCap = "butt";
    context.setLineDash([3, 5]);
    this.stroke(this.used.filter((line) => shown.down.has(line)), () => INK);
    context.setLineDash([]);
    for (const line of [...this.used].reverse()) if (lines.oneWay[line] && !isFaded(line)) this.arrow(line);
    this.dots();
    this.marks();
    this.sites();
    this.rings();
    this.labels();
  }

  stroke(someLines, colour, extraWidth = 0) {
    const { context } = this;
    const groups = new Map();
    for (const line of someLines) {
      const style = `${colour(line)} ${this.width(line) + extraWidth}`;
      if (!groups.has(style)) groups.set(style, []);
      groups.get(style).push(line);
    }
    for (const [style, group] of groups) {
      [context.strokeStyle, context.lineWidth] = style.split(" ");
      for (let first = 0; first < group.length; first += LINES_A_STROKE) {
        context.beginPath();
        for (const line of group.slice(first, first + LINES_A_STROKE)) this.trace(line);
        context.stroke();
      }
    }
  }

  trace(line) {
    const [first, end] = [pointStart[line], pointStart[line + 1]];
    this.context.moveTo(this.x(pointX[first]), this.y(pointY[first]));
    for (let point = first + 1; point < end; point++) this.context.lineTo(this.x(pointX[point]), this.y(pointY[point]));
  }

  pixelsAcross(line) {
    return Math.hypot(boxes[line].right - boxes[line].left, boxes[line].top - boxes[line].bottom) * this.view.zoom;
  }

  arrow(line) {
    const size = 4 + 0.6 * this.width(line);
    if (this.pixelsAcross(line) < 5 * size) return;
    const { x, y, angle } = onLine(line, 0.7);
    this.context.beginPath();
    for (const turn of [0, 2.4, -2.4]) {
      this.context.lineTo(this.x(x) + 1.2 * size * Math.cos(angle + turn), this.y(y) - 1.2 * size * Math.sin(angle + turn));
    }
    this.context.fillStyle = shown.down.has(line) ? INK : colourOf(line);
    this.context.fill();
  }

  circle(gridX, gridY, radius, fill, edge = null, edgeWidth = 1.5) {
    const { context } = this;
    context.beginPath();
    context.arc(this.x(gridX), this.y(gridY), radius, 0, 2 * Math.PI);
    Object.assign(context, { fillStyle: fill, strokeStyle: edge, lineWidth: edgeWidth });
    context.fill();
    if (edge) context.stroke();
  }

  dots() {
    if (this.nNodesInWindow > MOST_DOTS) return;
    const { context, radius } = this;
    context.fillStyle = INK;
    context.globalAlpha = radius < 1.5 ? 0.45 : 1;
    for (const node of this.nodes) {
      const [x, y] = [nodes.x[node], nodes.y[node]];
      if (unservedNodes.has(node)) this.circle(x, y, Math.max(radius, 1.5), "#fff", LEFT_OUT, Math.min(radius / 2, 1.5));
      else if (radius < 1.5) context.fillRect(this.x(x) - radius, this.y(y) - radius, 2 * radius, 2 * radius);
      else this.circle(x, y, isJunction(node) ? 0.65 * radius : radius, isJunction(node) ? NEUTRAL : INK, radius > 2.5 ? "#fff" : null, 1);
    }
    context.globalAlpha = 1;
  }

  marks() {
    const radius = mapData.cutOff.length > 200 ? Math.max(this.radius, 2) + 1 : 6;
    for (const node of mapData.cutOff) this.circle(nodes.x[node], nodes.y[node], radius, ALARM, "#fff", 1);
    this.context.setLineDash([5, 4]);
    for (const { ends: [one, other] } of mapData.gaps) {
      const half = (Math.hypot(one[0] - other[0], one[1] - other[1]) * this.view.zoom) / 2;
      this.circle((one[0] + other[0]) / 2, (one[1] + other[1]) / 2, Math.max(half, 14), "#d7191c18", ALARM, 2);
    }
    this.context.setLineDash([]);
  }

  rings() {
    const ring = (node, radius, edge) => this.circle(nodes.x[node], nodes.y[node], radius, "#0000", edge, radius > 8 ? 3 : 2);
    if (shown.downNode !== NONE) this.circle(nodes.x[shown.downNode], nodes.y[shown.downNode], this.radius + 3, "#fff", INK, 3);
    for (const node of shown.pickedNodes) ring(node, shown.pickedNodes.length > 2 ? this.radius + 3 : RING, PICKED);
  }

  sites() {
    const { context } = this;
    const half = sites.id.length > 50 ? 5 : 7;
    const closed = positions(sites.id).filter((site) => !sites.open?.[site]);
    const own = new Map(shown.colouring.name === words.site ? shown.colouring.scale.map(([, colour, id]) => [id, colour]) : []);
    for (const site of [...closed, ...openSites].filter((site) => sites.node[site] !== NONE)) {
      const square = [this.x(nodes.x[sites.node[site]]) - half, this.y(nodes.y[sites.node[site]]) - half, 2 * half, 2 * half];
      const isClosed = sites.open && !sites.open[site];
      const colour = own.get(sites.id[site]) ?? SITE;
      Object.assign(context, { fillStyle: isClosed ? "#fff" : colour, strokeStyle: isClosed ? NEUTRAL : INK, lineWidth: 2 });
      context.fillRect(...square);
      context.strokeRect(...square);
    }
  }

  // A label that would cover an earlier one is left to the tooltip.
  labels() {
    const font = this.nNodesInWindow <= 30 ? 14 : 11;
    const named = this.nNodesInWindow <= MOST_NAMES ? this.nodes : [];
    for (const node of named) this.taken.push(this.pixelBox(nodes.x[node], nodes.y[node], this.radius, this.radius));
    const siteNodes = [...new Set([...openSites.map((site) => sites.node[site]), ...sites.node])].filter((node) => node !== NONE);
    const picked = shown.pickedNodes.length <= 2 ? shown.pickedNodes : [];
    for (const node of picked) this.name(node, 13, "bold ", RING);
    const isNamed = (node) => picked.includes(node);
    if (siteNodes.length <= MOST_SITE_NAMES || named.length) for (const node of siteNodes) if (!isNamed(node)) this.name(node, 13, "bold ", 9);
    for (const node of named) if (!siteAt.has(node) && !isNamed(node)) this.name(node, font, "", this.radius);
    if (mapData.widthBy !== "capacity" || this.nUsedInWindow > MOST_SIZES) return;
    for (const line of this.used) {
      const text = lines.size?.[line] ?? number(sizes[line]);
      const { x, y } = onLine(line);
      if (this.pixelsAcross(line) > 20 + 7 * text.length) this.label(text, x, y, 11, "", "#3c4558", [[0, 0]], 0);
    }
  }

  // A lone site's id says more than its node's name, unless it is only a number.
  name(node, font, weight, clearance) {
    const siteName = sites.id[siteAt.get(node)];
    const name = siteName && isNaN(siteName) && sites.node.indexOf(node) === sites.node.lastIndexOf(node) ? siteName : nodes.name[node].replace(words.along_streets ? /^building / : "", "");
    const around = [[0, -1], [0, 1], [1, 0], [-1, 0]];
    this.label(name.length > 24 ? `${name.slice(0, 23)}…` : name, nodes.x[node], nodes.y[node], font, weight, INK, around, clearance + 3);
  }

  label(text, gridX, gridY, font, weight, colour, shifts, clearance) {
    const { context } = this;
    context.font = `${weight}${font}px system-ui, sans-serif`;
    const [halfWidth, halfHeight] = [context.measureText(text).width / 2 + 1, font / 2];
    for (const [right, down] of shifts) {
      const [shiftX, shiftY] = [right * (halfWidth + clearance), down * (halfHeight + clearance)];
      const box = this.pixelBox(gridX, gridY, halfWidth, halfHeight, shiftX, shiftY);
      if (this.taken.some((other) => overlap(box, other))) continue;
      this.taken.push(box);
      Object.assign(context, { textAlign: "center", textBaseline: "middle", lineJoin: "round", lineWidth: 3.5, strokeStyle: "#fff" });
      context.fillStyle = "#ffffffd9";
      if (!clearance) context.fillRect(box.left - 1, box.bottom - 1, 2 * halfWidth + 2, 2 * halfHeight + 2); // It lies on a line.
      context.fillStyle = colour;
      context.strokeText(text, this.x(gridX) + shiftX, this.y(gridY) + shiftY);
      context.fillText(text, this.x(gridX) + shiftX, this.y(gridY) + shiftY);
      return;
    }
  }

  pixelBox(gridX, gridY, halfWidth, halfHeight, shiftX = 0, shiftY = 0) {
    const [x, y] = [this.x(gridX) + shiftX, this.y(gridY) + shiftY];
    return { left: x - halfWidth, right: x + halfWidth, bottom: y - halfHeight, top: y + halfHeight };
  }
}
