// What lies under the pointer, and the tooltip that names it.
const REACH = 7; // Pixels, within which the pointer hits something.
const clickListeners = []; // Each hears of the line or node that was clicked on the map.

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

function tooltipText({ line, node }) {
  if (node !== undefined) return nodes.name[node];
  if (line === undefined) return "A gap";
  if (line >= nUsed) return `${lines.id[line]} (${endsOf(line)})`;
  const of = lines.capacity[line] === null ? "" : ` of ${number(lines.capacity[line])}`;
  const load = shown.down.has(line) ? "down" : `${number(shown.loadOf(line))}${of} ${units.amount}`;
  return `${lines.id[line]} (${endsOf(line)}): ${[lines.size?.[line], load].filter(Boolean).join(", ")}`;
}

const tooltip = L.tooltip({ direction: "top", offset: [0, -8] });
map.on("mousemove", ({ latlng, originalEvent }) => {
  const thing = originalEvent.buttons ? null : thingAt(latlng);
  map.getContainer().classList.toggle("pointing", Boolean(thing));
  if (thing) tooltip.setLatLng(latlng).setContent(element("span", tooltipText(thing))).addTo(map);
  else tooltip.remove();
});
map.on("mouseout movestart", () => tooltip.remove());
map.on("click", ({ latlng }) => {
  const thing = thingAt(latlng) ?? {};
  tooltip.remove();
  pick(thing);
  for (const listener of clickListeners) listener(thing);
});
