// The map's legend and its scale bar, for the screen and for paper.
const MOST_KEYS = 11;

function key(text, style, className = "") {
  const entry = element("span", text);
  entry.prepend(element("i", "", className));
  Object.assign(entry.firstChild.style, style);
  return entry;
}

function colourKeys() {
  if (!nUsed) return [];
  if (!routes) return [key("the bottleneck", { background: colourOf(0) })];
  const { heading, scale } = shown.colouring;
  const keys = scale.slice(0, MOST_KEYS).map(([, background, meaning]) => key(meaning, { background }));
  return [heading, ...keys, scale.length > MOST_KEYS ? "and so on" : ""];
}

const distinctSizes = [...new Set(sizes)].filter((size) => size > 0).sort((one, other) => one - other);
const sampleSizes = new Set([distinctSizes[0], distinctSizes.find((size) => size >= largestSize / 5), distinctSizes.at(-1)]);

function widthKeys(nInView) {
  if (!routes || !distinctSizes.length) return [];
  const sample = (size) => key(amount(size), { background: NEUTRAL, height: `${widthOf(size, nInView)}px` });
  return [`Width by ${mapData.widthBy}:`, ...[...sampleSizes].map(sample)];
}

function otherKeys() {
  const keys = [
    shown.unused && boxes.length > nUsed && key(routes ? "not in use" : "other links", { background: UNUSED, height: "2px" }),
    sites.id.length && key(words.demand, {}, "demand"),
    sites.id.length && key(words.site, {}, "site"),
    unservedNodes.size && key("left out", {}, "left-out"),
    sites.open?.includes(0) && key(`${words.site} not opened`, {}, "closed"),
    mapData.cutOff.length && key("cannot be reached", {}, "cut-off"),
    mapData.gaps.length && key("gap", {}, "gap"),
    shown.down.size && key("down", {}, "down"),
    shown.gains.size && key("carries more than normally", { background: GAINS }),
  ];
  return keys.filter(Boolean);
}

function showLegend(nInView) {
  const groups = [colourKeys(), widthKeys(nInView), otherKeys()].filter((entries) => entries.length).map((entries) => {
    const group = element("span");
    group.append(...entries);
    return group;
  });
  byId("legend").replaceChildren(...groups);
}

// Labels the bar with a round length of at most a third of the window, and returns its pixels.
function fitScaleBar(bar, view) {
  const latitude = onEarth ? toLatLng(view.left, (view.bottom + view.top) / 2).lat : 0;
  const perPixel = (plane.step / view.zoom) * Math.cos((latitude * Math.PI) / 180);
  const most = Math.min(200, view.width / 3) * perPixel;
  const power = 10 ** Math.floor(Math.log10(most));
  const length = [5, 2, 1].map((factor) => factor * power).find((length) => length <= most);
  const unit = onEarth ? "m" : units.coordinates || (mapData.isTown ? "m" : "units");
  bar.textContent = unit === "m" && length >= 1000 ? quantity(length / 1000, "km") : quantity(length, unit);
  return length / perPixel;
}
