// What the map says of the thing that is picked: a line, a node, a street, a demand, one route or a gap.
const MOST_ROUTES = 12; // On a card.
const LOST = "none: it is lost in this failure";
const card = byId("card");
const closers = []; // Escape tries each in turn, until one has closed something.
let picked = {};
let cameFrom = null; // The name in a table that led to the card.

const endsOf = (line) => `${nodes.name[lines.source[line]]} ${lines.oneWay[line] ? "→" : "-"} ${nodes.name[lines.target[line]]}`;
const routesWhere = (test) => shown.routes.filter(test);
const routesAt = (node) => routesWhere((route) => routes.source[route] === node || routes.target[route] === node);
const routesOf = (demand) => routesWhere((route) => routes.demand[route] === demand);
const wayOf = (route) => `${nodes.name[routes.source[route]]} to ${nodes.name[routes.target[route]]}`;
const lengthOf = (someLines) => someLines.reduce((sum, line) => sum + (lines.length[line] ?? NaN), 0);
const piecesOf = (street) => positions(lines.id).filter((line) => streetOf(lines.id[line]) === street);

function section(title, facts) {
  const list = element("dl");
  for (const [label, text] of facts.filter(([, text]) => text)) list.append(element("dt", label), element("dd", text));
  return [element("h3", title), list];
}

// Pressure, voltage, velocity and the like, of a node or of a line in use.
const measuresOf = (things, at) => (things.measures ?? []).map(({ name, unit, values }) => [capitalised(name), values[at] !== null && quantity(values[at], unit)]);

function lossText(line) {
  if (lines.unserved[line]) return `${amount(lines.unserved[line])} unserved`;
  if (lines.extraCost[line] === null) return "not worked out";
  return lines.extraCost[line] ? `routing costs ${money(lines.extraCost[line])} more` : "no extra cost";
}

function lineSection(line) {
  const length = lines.length[line];
  const facts = [["Ends", endsOf(line)], ["Length", length && quantity(length, units.length)]];
  const [load, capacity] = [lines.load[line], lines.capacity[line]];
  const existing = lines.existing[line] === null || lines.existing[line] > 0 ? amount(lines.existing[line]) : "";
  if (line >= nUsed) {
    facts.push(["Existing", existing], [existing ? "In use" : "Built", routes && "no"]);
  } else if (!routes) {
    facts.push(["Full at", amount(capacity)]);
  } else {
    const isProtected = lines.working.length > 0;
    facts.push(
      [words.module === "module" ? "Modules" : capitalised(words.module), lines.built[line] && lines.size[line]],
      ["Existing", lines.built[line] && existing],
      ["Capacity", amount(capacity)],
      ["Working load", isProtected && amount(lines.working[line])],
      [isProtected ? "Peak load" : "Load", amount(load) + (capacity ? `, ${percent(load, capacity)} full` : "")],
      ...measuresOf(lines, line),
      ["Sized in", scenarios[lines.scenario[line]]],
      ["Cost to build", lines.built[line] ? money(lines.cost[line]) : "it exists"],
      [capitalised(words.site), sites.id[lines.site[line]]],
      ["If it is lost", lossText(line)],
    );
  }
  return section(`Link ${lines.id[line]}`, facts);
}

function streetSection(street) {
  const pieces = piecesOf(street);
  const used = pieces.filter((line) => line < nUsed);
  const metres = (some) => quantity(Math.round(lengthOf(some)), units.length);
  const ownSizes = [...new Set(used.map((line) => lines.size?.[line]))].filter(Boolean);
  const ofEachSize = ownSizes.map((size) => [size, metres(used.filter((line) => lines.size[line] === size))]);
  return section(isNaN(street) ? street : `Street ${street}`, [["Length", metres(pieces)], ["In use", routes && metres(used)], ...ofEachSize]);
}

function siteSection(site) {
  const [load, capacity] = [sites.load[site], sites.capacity[site]];
  const isOpen = sites.open?.[site];
  return section(`${capitalised(words.site)} ${sites.id[site]}`, [
    ["Open", sites.open && (isOpen ? "yes" : "no")],
    ["Group", sites.group[site]],
    ["Capacity", amount(capacity)],
    ["Load", isOpen && amount(load) + (capacity ? `, ${percent(load, capacity)} full` : "")],
    ["Serves", isOpen && counted(sites.demands[site], words.demand)],
    ["Cost to build", sites.cost[site] && money(sites.cost[site])],
  ]);
}

const demandTitle = (name) => `${capitalised(words.demand)} ${name}`;

function routeSection(route) {
  const course = [...linesOfRoutes([route])];
  const length = lengthOf(course);
  const fate = shown.fates.get(route);
  const extent = counted(course.length, "link") + (length ? `, ${quantity(Math.round(length), units.length)}` : "");
  return section(demandTitle(routes.demand[route]), [
    ["Scenario", scenarios[routes.scenario[route]]],
    ["Flow", amount(routes.flow[route])],
    ...(words.along_streets || picked.node === undefined ? measuresOf(nodes, routes.farEnd?.[route]) : []),
    ["Way", !words.along_streets && wayOf(route)],
    [capitalised(words.site), !fate && sites.id[routes.site[route]]],
    ["Route", fate ?? extent + (route < normalRoutes.length ? "" : ", in this failure")],
  ]);
}

function unservedSection(at) {
  const isCutOff = unserved.ends[at].some((node) => mapData.cutOff.includes(node));
  const facts = routes ? [["Served", "no"], ["Revenue lost", money(unserved.revenue[at])]] : [["Reached", isCutOff && "no: it has no path"]];
  return section(demandTitle(unserved.demand[at]), facts);
}

// One route in full, or a list to pick from.
function routeParts(someRoutes) {
  if (someRoutes.length < 2) return someRoutes.flatMap(routeSection);
  const list = Object.assign(element("div"), { role: "region", ariaLabel: "Routes", tabIndex: 0 });
  for (const route of someRoutes.slice(0, MOST_ROUTES)) {
    const when = scenarios.length > 1 ? ` in ${scenarios[routes.scenario[route]]}` : "";
    const what = words.along_streets ? routes.demand[route] : wayOf(route);
    const choose = () => (pick({ route }), card.focus({ preventScroll: true }));
    list.append(nameButton(`${amount(routes.flow[route])}${when}: ${what}${shown.fates.get(route) === LOST ? " (lost)" : ""}`, choose));
  }
  if (someRoutes.length > MOST_ROUTES) list.append(element("p", `and ${number(someRoutes.length - MOST_ROUTES)} more`, "hint"));
  return [list];
}

function nodeParts(node) {
  const parts = [
    ...positions(sites.id).filter((site) => sites.node[site] === node).flatMap(siteSection),
    ...routeParts(routesAt(node)),
    ...positions(unserved.ends).filter((at) => unserved.ends[at].includes(node)).slice(0, MOST_ROUTES).flatMap(unservedSection),
  ];
  if (routes?.leftOut && nodes.hasDemand[node]) parts.push(element("p", "Small routes may be missing; design_routes.csv has all.", "hint"));
  return words.along_streets && parts.length ? parts : [...section(nodes.name[node], measuresOf(nodes, node)), ...parts];
}

function demandParts(name) {
  if (unserved.demand.includes(name)) return unservedSection(unserved.demand.indexOf(name));
  const parts = routeParts(routesOf(name));
  if (parts[0]?.tagName === "H3") return parts;
  return [element("h3", demandTitle(name)), ...(parts.length ? parts : [element("p", "Its route is not on the map.")])];
}

function partsOf({ line, node, street, demand, route, gap }) {
  if (line !== undefined) return lineSection(line);
  if (node !== undefined) return nodeParts(node);
  if (street !== undefined) return streetSection(street);
  if (demand !== undefined) return demandParts(demand);
  if (route !== undefined) return routeSection(route);
  if (gap !== undefined) return [element("h3", "Gap"), element("p", mapData.gaps[gap].message)];
  return [];
}

// The nodes of a route that are its demand's own, and not its site's.
const ownEnds = (route) => [routes.source[route], routes.target[route]].filter((node) => node !== sites.node[routes.site[route]]);

// Whatever is picked is marked, along with any other things. Only its own routes are traced.
function marksOf(thing, others = []) {
  const things = [thing, ...others];
  const all = (kind) => things.map((one) => one[kind]).filter((value) => value !== undefined);
  const [demands, streets] = [new Set(all("demand")), new Set(all("street"))];
  const ends = [...routesWhere((route) => demands.has(routes.demand[route])), ...all("route")].flatMap(ownEnds);
  const leftOut = unserved.ends.filter((_, at) => demands.has(unserved.demand[at])).flat();
  const pieces = streets.size ? positions(lines.id).filter((line) => streets.has(streetOf(lines.id[line]))) : [];
  // Where a click makes a node fail, the failure must stay in sight.
  const ofNode = nodes.number.length ? [] : routesAt(thing.node);
  const drawn = [...ofNode, ...routesOf(thing.demand), ...all("route")].filter((route) => !shown.fates.has(route));
  return {
    traced: linesOfRoutes(drawn),
    fadesOthers: drawn.length > 0,
    pickedLines: new Set([...all("line"), ...pieces]),
    pickedNodes: [...new Set([...all("node"), ...ends, ...leftOut])].filter((node) => node !== NONE),
  };
}

function fillCard(thing) {
  picked = thing;
  const parts = partsOf(thing);
  card.replaceChildren(Object.assign(element("button", "×", "close"), { ariaLabel: "Close", onclick: closeCard }), ...parts);
  Object.assign(card, { hidden: !parts.length, scrollTop: 0 });
}

function pick(thing) {
  cameFrom = null;
  fillCard(thing);
  show(marksOf(thing));
}

// Shows it with enough of its surroundings: about a hundred links.
function goTo(thing, others = []) {
  fillCard(thing);
  Object.assign(shown, marksOf(thing, others));
  const box = boxAround([...shown.traced, ...shown.pickedLines], shown.pickedNodes);
  if (box.left <= box.right) zoomTo(box, 1e6 * Math.min(1, 10 / Math.sqrt(boxes.length)));
  repaint();
  bringMapIntoSight();
}

function closeCard() {
  if (card.contains(document.activeElement)) cameFrom?.focus();
  pick({});
}

closers.push(() => !card.hidden && (closeCard(), true));
document.addEventListener("keydown", ({ key }) => key === "Escape" && closers.some((close) => close()));
