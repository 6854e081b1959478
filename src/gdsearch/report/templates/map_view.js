// The map's frame. Leaflet pans and zooms the canvas, which is painted anew when the map comes to rest.
const MARGIN = 0.25; // Of the window, is painted on each side of it, so that a drag finds something there.
const PADDING = 36; // Pixels, around what the map is zoomed to.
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
  return viewAround(middle.x, middle.y, zoom, width, height);
}

function viewAround(x, y, zoom, width, height) {
  const [halfX, halfY] = [width / 2 / zoom, height / 2 / zoom];
  return { zoom, width, height, left: x - halfX, right: x + halfX, bottom: y - halfY, top: y + halfY };
}

const boundsOf = (box) => L.latLngBounds(toLatLng(box.left, box.bottom), toLatLng(box.right, box.top));

// `least` is the smallest window, in steps of the grid. What the side covers of the map is kept free.
function zoomTo(box, least = 1000) {
  include(box, (box.left + box.right - least) / 2, (box.bottom + box.top - least) / 2);
  include(box, box.left + least, box.bottom + least);
  const side = byId("side");
  const covered = side.offsetHeight && getComputedStyle(side).position === "absolute" ? side.offsetWidth : 0;
  map.invalidateSize({ pan: false });
  map.fitBounds(boundsOf(box), { paddingTopLeft: [PADDING, PADDING], paddingBottomRight: [PADDING + covered, PADDING], animate: false });
}

// A town's unused roads run far out into the country, so they count only where there is no design.
function wholeBox() {
  if (routes && nUsed) return boxAround(positions(lines.load), [...sites.node, ...unservedNodes]);
  return boxAround(positions(boxes), positions(nodes.x));
}

const showAll = () => zoomTo(wholeBox());

// With its bar and legend, if they fit on the screen.
function bringMapIntoSight() {
  byId(byId("map-frame").offsetHeight <= window.innerHeight ? "map-frame" : "map-area").scrollIntoView({ block: "nearest" });
}

const canvas = element("canvas");
const overlay = L.svgOverlay(canvas, boundsOf(wholeBox())).addTo(map); // It takes any element.
const scaleBar = element("div", "", "scale-bar");
let painter;

function repaint() {
  if (!map.getSize().x || map.getZoom() === undefined) return; // It is being printed, or has no place yet.
  const [view, inWindow] = [viewWith(MARGIN), viewWith(0)];
  painter = paint(canvas, view, inWindow, Math.min(window.devicePixelRatio, 2));
  // Bounds are cut off at the poles, so the canvas is put in its place by pixels. They serve while it is zoomed.
  overlay.setBounds(boundsOf(view));
  const corner = L.point(view.width, view.height).subtract(map.getSize()).divideBy(-2);
  L.DomUtil.setPosition(canvas, map.containerPointToLayerPoint(corner));
  Object.assign(canvas.style, { width: `${view.width}px`, height: `${view.height}px` });
  scaleBar.style.width = `${fitScaleBar(scaleBar, inWindow)}px`;
  showLegend(painter.nUsedInWindow);
}

function show(changes) {
  Object.assign(shown, changes);
  repaint();
}

if (plane.kind !== "layout") Object.assign(L.control({ position: "bottomleft" }), { onAdd: () => scaleBar }).addTo(map);
for (const { name } of mapData.colourings) byId("colour-by").add(new Option(name));
byId("colour-by").onchange = ({ target }) => show({ colouring: mapData.colourings[target.selectedIndex] });
byId("show-unused").onchange = ({ target }) => show({ unused: target.checked });
byId("fit").onclick = showAll;
byId("full-screen").hidden = !document.fullscreenEnabled;
byId("full-screen").onclick = () => (document.fullscreenElement ? document.exitFullscreen() : byId("map-frame").requestFullscreen());
new ResizeObserver(() => byId("map").offsetWidth && map.invalidateSize()).observe(byId("map"));
map.on("moveend", repaint);
