// What the map says of the thing that the reader points at, clicks or searches for.
const MOST_ROUTES = 12; // On a card.
const card = byId("card");
const clickListeners = []; // Each hears of the line or node that was clicked on the map.

const endsOf = (line) => `${nodes.name[lines.source[line]]} ${lines.oneWay[line] ? "→" : "-"} ${nodes.name[lines.target[line]]}`;
const routesWhere = (test) => (routes ? positions(routes.flow).filter(test) : []);

function section(title, facts) {
  const list = element("dl");
  for (const [label, text] of facts.filter(([, text]) => text)) list.append(element("dt", label), element("dd", text));
  return [element("h3", title), list];
}

function showCard(parts, changes = {}) {
  const close = Object.assign(element("button", "×", "close"), { ariaLabel: "Close", onclick: () => showCard([]) });
  card.replaceChildren(close, ...parts);
  card.hidden = !parts.length;
  show({ traced: new Set(), fadesOthers: false, pickedNode: NONE, ...changes });
}

function lossText(line) {
  if (lines.unserved[line]) return `${amount(lines.unserved[line])} unserved`;
  if (lines.extraCost[line] === null) return "not worked out";
  return lines.extraCost[line] ? `routing costs ${money(lines.extraCost[line])} more` : "no extra cost";
}

function showLine(line) {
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
      ["Modules", lines.modules[line]],
      ["Existing", lines.built[line] && existing],
      ["Capacity", amount(capacity)],
      ["Working load", isProtected && amount(lines.working[line])],
      [isProtected ? "Peak load" : "Load", amount(load) + (capacity ? `, ${percent(load, capacity)} full` : "")],
      ["Sized in", scenarios[lines.scenario[line]]],
      ["Cost to build", lines.built[line] ? money(lines.cost[line]) : "it exists"],
      ["Site", sites.id[lines.site[line]]],
      ["If it is lost", lossText(line)],
    );
  }
  showCard(section(`Link ${lines.id[line]}`, facts), { traced: new Set(lines.working?.length ? [] : [line]) });
}

function siteSection(site) {
  const [load, capacity] = [sites.load[site], sites.capacity[site]];
  const isOpen = sites.open?.[site];
  return section(`Site ${sites.id[site]}`, [
    ["Open", sites.open && (isOpen ? "yes" : "no")],
    ["Group", sites.group[site]],
    ["Capacity", amount(capacity)],
    ["Load", isOpen && amount(load) + (capacity ? `, ${percent(load, capacity)} full` : "")],
    ["Serves", isOpen && counted(sites.demands[site], "demand")],
    ["Cost to open", sites.cost[site] && money(sites.cost[site])],
  ]);
}

function routeSection(route) {
  const course = [...linesOfRoutes([route])];
  const length = course.reduce((sum, line) => sum + (lines.length[line] ?? NaN), 0);
  return section(`Demand ${routes.demand[route]}`, [
    ["Scenario", scenarios[routes.scenario[route]]],
    ["Flow", amount(routes.flow[route])],
    ["Way", `${nodes.name[routes.source[route]]} to ${nodes.name[routes.target[route]]}`],
    ["Site", sites.id[routes.site[route]]],
    ["Route", counted(course.length, "link") + (length ? `, ${quantity(Math.round(length), units.length)}` : "")],
  ]);
}

const unservedSection = (at) => section(`Demand ${unserved.demand[at]}`, [["Served", "no"], ["Revenue lost", money(unserved.revenue[at])]]);
const tracing = (someRoutes) => ({ traced: linesOfRoutes(someRoutes), fadesOthers: someRoutes.length > 0 });

// One route in full, or a list to pick from.
function routeParts(someRoutes) {
  if (someRoutes.length === 1) return routeSection(someRoutes[0]);
  const parts = someRoutes.slice(0, MOST_ROUTES).map((route) => {
    const way = `${nodes.name[routes.source[route]]} to ${nodes.name[routes.target[route]]}`;
    const when = routes.scenario.length ? ` in ${scenarios[routes.scenario[route]]}` : "";
    const button = element("button", `${amount(routes.flow[route])}${when}: ${way}`, "link");
    button.onclick = () => showCard(routeSection(route), tracing([route]));
    return button;
  });
  if (someRoutes.length > MOST_ROUTES) parts.push(element("p", `and ${number(someRoutes.length - MOST_ROUTES)} smaller routes`, "hint"));
  return parts;
}

function showNode(node) {
  const ending = routesWhere((route) => routes.source[route] === node || routes.target[route] === node);
  const isCutOff = mapData.cutOff.includes(node);
  const ownSites = positions(sites.id).filter((site) => sites.node[site] === node);
  const parts = [
    ...section(nodes.name[node], [["Reached", isCutOff && "no: a demand here has no path"]]),
    ...ownSites.flatMap(siteSection),
    ...routeParts(ending),
    ...positions(unserved.ends).filter((at) => unserved.ends[at].includes(node)).slice(0, MOST_ROUTES).flatMap(unservedSection),
  ];
  if (routes?.leftOut && nodes.hasDemand[node]) parts.push(element("p", "Small routes may be missing; design_routes.csv has all.", "hint"));
  // Under protection the map shows a failure, which must stay in sight.
  showCard(parts, { ...(nodes.number.length ? {} : tracing(ending)), pickedNode: node });
}

function showDemand(name) {
  const own = routesWhere((route) => routes.demand[route] === name);
  const leftOut = unserved.demand.indexOf(name);
  if (leftOut !== NONE) return showCard(unservedSection(leftOut), { pickedNode: Math.max(...unserved.ends[leftOut]) });
  const missing = [element("h3", `Demand ${name}`), element("p", "Its route is not on the map.")];
  showCard(own.length ? routeParts(own) : missing, tracing(own));
}

function showThing({ line, node, gap, demand }) {
  if (line !== undefined) showLine(line);
  else if (node !== undefined) showNode(node);
  else if (gap !== undefined) showCard([element("h3", "Gap"), element("p", mapData.gaps[gap].message)]);
  else if (demand !== undefined) showDemand(demand);
  else showCard([]);
}

// Shows it with enough of its surroundings: about a hundred links.
function goTo(thing) {
  showThing(thing);
  const someLines = [...shown.traced, ...(thing.line === undefined ? [] : [thing.line])];
  const box = boxAround(someLines, [shown.pickedNode]);
  if (box.left <= box.right) zoomTo(box, 1e6 * Math.min(1, 10 / Math.sqrt(boxes.length)), card.offsetWidth);
  byId("map-frame").scrollIntoView({ block: "nearest" });
}

// A name that is equal goes before one that only holds the text.
function find(text) {
  const wanted = text.trim().toLowerCase();
  for (const matches of [(name) => name.toLowerCase() === wanted, (name) => name.toLowerCase().includes(wanted)]) {
    const node = nodes.name.findIndex(matches);
    if (node !== NONE) return { node };
    const line = lines.id.findIndex(matches);
    if (line !== NONE) return { line };
    const site = sites.id.findIndex(matches);
    if (site !== NONE && sites.node[site] !== NONE) return { node: sites.node[site] };
    const demand = routes?.demand.find(matches) ?? unserved.demand.find(matches);
    if (demand !== undefined) return { demand };
  }
  return null;
}

function tooltipText({ line, node }) {
  if (node !== undefined) return nodes.name[node];
  if (line === undefined) return "A gap";
  if (line >= nUsed) return `${lines.id[line]} (${endsOf(line)})`;
  const of = lines.capacity[line] === null ? "" : ` of ${number(lines.capacity[line])}`;
  const load = shown.down.has(line) ? "down" : `${number(shown.loadOf(line))}${of} ${units.amount}`;
  return `${lines.id[line]} (${endsOf(line)}): ${load}`;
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
  showThing(thing);
  for (const listener of clickListeners) listener(thing);
});
byId("find").onsubmit = (event) => {
  event.preventDefault();
  const text = event.target.elements.name.value;
  const thing = text.trim() ? find(text) : {};
  if (thing) goTo(thing);
  else showCard([element("p", `Nothing on the map is called “${text}”.`)]);
};
// Buttons in the page's tables lead to the map.
document.addEventListener("click", ({ target }) => {
  const { link, site, demand } = target.dataset ?? {};
  if (link) goTo({ line: lineOfLink.get(Number(link)) });
  else if (site) goTo({ node: sites.node[site] });
  else if (demand) goTo({ demand });
});
