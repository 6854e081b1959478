// The map's frame. Leaflet pans and zooms the canvas, which is painted anew when the map comes to rest.
const MARGIN = 0.25; // Of the window, is painted on each side of it, so that a drag finds something there.
const REACH = 7; // Pixels, within which the pointer hits something.
const CARD_WIDTH = 290;
const onEarth = plane.kind === "mercator";
const map = L.map("map", {
  crs: onEarth ? L.CRS.EPSG3857 : L.CRS.Simple,
  minZoom: onEarth ? 0 : -13,
  maxZoom: onEarth ? 22 : 2,
  zoomSnap: 0.25,
  wheelPxPerZoomLevel: 90,
  attributionControl: false,
});

function toLatLng(x, y) {
  if (!onEarth) return L.latLng(y, x);
  return L.CRS.EPSG3857.unproject(L.point(plane.origin[0] + x * plane.step, plane.origin[1] + y * plane.step));
}

function toGrid(latLng) {
  if (!onEarth) return { x: latLng.lng, y: latLng.lat };
  const { x, y } = L.CRS.EPSG3857.project(latLng);
  return { x: (x - plane.origin[0]) / plane.step, y: (y - plane.origin[1]) / plane.step };
}

// The window, with a margin of this share on each side.
function viewWith(margin) {
  const size = map.getSize();
  const middle = toGrid(map.containerPointToLatLng(size.divideBy(2)));
  const zoom = (map.project(toLatLng(1e6, 0)).x - map.project(toLatLng(0, 0)).x) / 1e6;
  const [width, height] = [size.x, size.y].map((pixels) => pixels + 2 * Math.round(margin * pixels));
  const [halfX, halfY] = [width / 2 / zoom, height / 2 / zoom];
  return { zoom, width, height, left: middle.x - halfX, right: middle.x + halfX, bottom: middle.y - halfY, top: middle.y + halfY };
}

const boundsOf = (box) => L.latLngBounds(toLatLng(box.left, box.bottom), toLatLng(box.right, box.top));

// `least` is the smallest window, in steps of the grid. `free` pixels on the right are kept for the card.
function zoomTo(box, least = 1000, free = 0) {
  include(box, (box.left + box.right - least) / 2, (box.bottom + box.top - least) / 2);
  include(box, box.left + least, box.bottom + least);
  map.fitBounds(boundsOf(box), { paddingTopLeft: [50, 30], paddingBottomRight: [50 + free, 30], animate: false });
}

function showAll() {
  const design = routes && nUsed > 0;
  const box = design ? boxAround(positions(lines.load), [...sites.node, ...unservedNodes]) : boxAround(positions(boxes), positions(nodes.x));
  // A failure changes the whole map, so the card that comes with it must hide none of that.
  zoomTo(box, 1000, byId("failure") && map.getSize().x > 3 * CARD_WIDTH ? CARD_WIDTH : 0);
}

showAll();
const canvas = element("canvas");
const overlay = L.svgOverlay(canvas, map.getBounds()).addTo(map); // It takes any element.
const scaleBar = element("div", "", "scale-bar");
let painter;

function repaint() {
  const view = viewWith(MARGIN);
  const sharpness = Math.min(window.devicePixelRatio, 2);
  canvas.width = view.width * sharpness;
  canvas.height = view.height * sharpness;
  const context = canvas.getContext("2d");
  context.scale(sharpness, sharpness);
  painter = new Painter(context, view, viewWith(0));
  painter.paint();
  // Bounds are cut off at the poles, so the canvas is put in its place by pixels. They serve while it is zoomed.
  overlay.setBounds(boundsOf(view));
  const corner = L.point(view.width, view.height).subtract(map.getSize()).divideBy(-2);
  L.DomUtil.setPosition(canvas, map.containerPointToLayerPoint(corner));
  Object.assign(canvas.style, { width: `${view.width}px`, height: `${view.height}px` });
  showScale(view.zoom);
  showLegend();
}

function showScale(zoom) {
  const stretch = onEarth ? 1 / Math.cos((map.getCenter().lat * Math.PI) / 180) : 1;
  const perPixel = plane.step / zoom / stretch;
  const power = 10 ** Math.floor(Math.log10(200 * perPixel));
  const length = [5, 2, 1].map((factor) => factor * power).find((length) => length <= 200 * perPixel);
  const inMetres = onEarth || mapData.isTown;
  scaleBar.textContent = !inMetres ? `${number(length)} units` : length >= 1000 ? `${number(length / 1000)} km` : `${number(length)} m`;
  scaleBar.style.width = `${length / perPixel}px`;
}

function showLegend() {
  function key(text, style, className = "") {
    const entry = element("span", text);
    entry.prepend(element("i", "", className));
    Object.assign(entry.firstChild.style, style);
    return entry;
  }
  const colours = [];
  const widths = [];
  const others = [];
  if (!routes) {
    if (nUsed) colours.push(key("the bottleneck", { background: colourOf(0) }));
  } else if (shown.colourBy === "site") {
    colours.push(...openSites.slice(0, SITE_COLOURS.length).map((site) => key(sites.id[site], { background: siteColours.get(site) })));
    if (openSites.length > SITE_COLOURS.length) colours.push("and so on");
    if (lines.site.some((site) => site < 0)) colours.push(key("several or none", { background: NO_ONE_SITE }));
  } else if (nUsed) {
    colours.push(shown.colourBy === "load" ? "Load:" : "", ...mapData.scales[shown.colourBy].map(([, background, meaning]) => key(meaning, { background })));
  }
  if (routes && nUsed) {
    const distinct = [...new Set(sizes)].filter((size) => size > 0).sort((one, other) => one - other);
    const samples = new Set([distinct[0], distinct.find((size) => size >= largestSize / 5), distinct.at(-1)].filter(Boolean));
    const sample = (size) => key(amount(size), { background: NO_ONE_SITE, height: `${widthOf(size, painter.nUsedInWindow)}px` });
    if (samples.size) widths.push(`Width by ${mapData.widthBy}:`, ...[...samples].map(sample));
  }
  if (shown.unused && boxes.length > nUsed) others.push(key(routes ? "not in use" : "other links", { background: UNUSED, height: "2px" }));
  if (sites.id.length) others.push(key("demand", {}, "demand"), key("site", {}, "site"));
  if (unservedNodes.size) others.push(key("left out", {}, "left-out"));
  if (sites.open?.includes(0)) others.push(key("site not opened", {}, "closed"));
  if (mapData.cutOff.length) others.push(key("cannot be reached", {}, "cut-off"));
  if (mapData.gaps.length) others.push(key("gap", {}, "gap"));
  const groups = [colours, widths, others].filter((entries) => entries.length).map((entries) => {
    const group = element("span");
    group.append(...entries);
    return group;
  });
  byId("legend").replaceChildren(...groups);
}

// The node, gap or line under the pointer, or null. Lines in use go before the others.
function thingAt(latLng) {
  const { x, y } = toGrid(latLng);
  const reach = REACH / painter.view.zoom;
  function nearest(candidates, distanceOf, within) {
    let best = NONE;
    for (const candidate of candidates) {
      const distance = distanceOf(candidate);
      if (distance <= within) [best, within] = [candidate, distance];
    }
    return best;
  }
  const toNode = (node) => (node === NONE ? Infinity : Math.hypot(nodes.x[node] - x, nodes.y[node] - y));
  let node = nearest([...sites.node, ...mapData.cutOff], toNode, 1.4 * reach);
  if (node === NONE) node = nearest(painter.nodes, toNode, ((painter.radius + 2) / REACH) * reach);
  if (node !== NONE) return { node };
  const toGap = (gap) => Math.min(...mapData.gaps[gap].ends.map(([endX, endY]) => Math.hypot(endX - x, endY - y)));
  const gap = nearest(positions(mapData.gaps), toGap, 2 * reach);
  if (gap !== NONE) return { gap };
  const around = { left: x - reach, right: x + reach, bottom: y - reach, top: y + reach };
  const toLine = (line) => (overlap(boxes[line], around) ? distanceToLine(line, x, y) : Infinity);
  let line = nearest(painter.used, toLine, reach);
  if (line === NONE) line = nearest(painter.lines, toLine, reach);
  return line === NONE ? null : { line };
}

function addBaseMap() {
  const credit = L.control.attribution({ prefix: false });
  const address = byId("tiles");
  const tiles = L.tileLayer(address.value, { maxNativeZoom: 19, maxZoom: 22 });
  tiles.on("tileerror", () => credit.setPrefix("Some tiles did not load. Go online, or give another address for them."));
  address.onchange = byId("show-base").onchange = () => {
    address.hidden = !byId("show-base").checked;
    tiles.remove();
    credit.remove();
    if (address.hidden) return;
    credit.addTo(map).setPrefix(address.value.includes("openstreetmap") ? "© OpenStreetMap contributors" : false);
    tiles.setUrl(address.value).addTo(map);
  };
}

if (onEarth) addBaseMap();
if (plane.kind !== "layout") Object.assign(L.control({ position: "bottomleft" }), { onAdd: () => scaleBar }).addTo(map);
const colourings = { fullness: "how full", load: "load", ...(openSites.length > 1 && { site: "site" }) };
for (const [value, text] of Object.entries(colourings)) {
  if (value !== "fullness" || lines.capacity.some(Boolean)) byId("colour-by").add(new Option(text, value, false, value === shown.colourBy));
}
byId("colour-by").onchange = ({ target }) => show({ colourBy: target.value });
byId("show-unused").onchange = ({ target }) => show({ unused: target.checked });
byId("fit").onclick = showAll;
byId("full-screen").hidden = !document.fullscreenEnabled;
byId("full-screen").onclick = () => (document.fullscreenElement ? document.exitFullscreen() : byId("map-frame").requestFullscreen());
new ResizeObserver(() => map.invalidateSize()).observe(byId("map"));
map.on("moveend", repaint);

function show(changes) {
  Object.assign(shown, changes);
  repaint();
}

repaint();
