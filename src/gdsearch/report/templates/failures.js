// Shows one failure at a time. Names reach the page only through textContent, so they stay text.
"use strict";
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("failure-data").textContent);
const MOST_LINKS = 500;
const failures = new Map(data.failures.map((failure) => [String(failure.number), failure]));
const strokes = new Map([...document.querySelectorAll("[data-link]")].map((g) => [Number(g.dataset.link), g]));
const peakTitles = new Map([...strokes].map(([link, g]) => [link, g.firstChild.textContent]));
const [select, map] = [byId("failure"), byId("map")];

const large = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });
const small = new Intl.NumberFormat("en", { maximumSignificantDigits: 4 });
const number = (value) => (value === null ? "unlimited" : (value < 1 ? small : large).format(value));
const share = (link, load) => (link.capacity ? load / link.capacity : 0);
const percent = (link, load) => `${Math.round(100 * share(link, load))}%`;
const label = (link) => `${link.id} (${link.ends.map((node) => data.nodes[node]).join(" - ")})`;
const demands = ([count, flow], verb) => `${number(count)} ${count === 1 ? `demand ${verb}s` : `demands ${verb}`} a flow of ${number(flow)}`;

function addRow(body, cells, firstNumber = cells.length) {
  const row = body.appendChild(document.createElement("tr"));
  cells.forEach((text, at) => Object.assign(row.insertCell(), { textContent: text, className: at >= firstNumber ? "n" : "" }));
  return row;
}

function routeText([path, flow]) {
  const nodes = [data.paths[path].from];
  for (const link of data.paths[path].links) {
    const [one, other] = data.links[link]?.ends ?? [];
    nodes.push(nodes.at(-1) === one ? other : one);
  }
  return `${number(flow)}: ${nodes.map((node) => data.nodes[node]).join(" > ")}`;
}

function trace(routes) {
  const used = new Set(routes.flatMap(([path]) => data.paths[path].links));
  for (const [link, stroke] of strokes) stroke.classList.toggle("traced", used.has(link));
}

function listMoves(failure) {
  byId("moves").replaceChildren();
  for (const [at, moved, lost] of failure.moves) {
    const demand = data.demands[at];
    const spared = demand.routes.filter(([path]) => !data.paths[path].links.some((link) => failure.down.includes(link)));
    const routes = moved.length ? moved : spared;
    const [before, after] = [demand.routes, routes].map((some) => some.map(routeText));
    const row = addRow(byId("moves"), [demand.id, before.join("\n"), [...after, ...(lost ? [`${number(lost)} lost`] : [])].join("\n")]);
    row.tabIndex = 0;
    row.onmouseenter = row.onfocus = () => trace(routes);
    row.onmouseleave = row.onblur = () => trace([]);
  }
  const more = failure.affected - failure.moves.length;
  byId("more-moves").textContent = more ? `And ${number(more)} demands of which less moves; design_backups.csv has them all.` : "";
}

function listLoads(failure, loadOf) {
  const up = Object.entries(data.links).filter(([at]) => !failure.down.includes(Number(at)));
  const rows = up.map(([at, link]) => [link, loadOf(at)]).sort((one, other) => share(...other) - share(...one));
  byId("loads").replaceChildren();
  for (const [link, load] of rows.slice(0, MOST_LINKS)) {
    addRow(byId("loads"), [label(link), number(link.working), number(load), number(link.capacity), percent(link, load)], 1);
  }
  return rows[0];
}

function outcome(failure, fullest) {
  const parts = [failure.moved[0] ? `${demands(failure.moved, "move")} to other paths.` : "nothing moves."];
  parts.push(failure.lost[0] ? `${demands(failure.lost, "lose")}, being unprotected or at the failed node.` : "All demand arrives.");
  if (fullest) parts.push(`The fullest link is ${label(fullest[0])}, at ${percent(...fullest)}.`);
  return `When ${failure.name} fails, ${parts.join(" ")}`;
}

function show(choice) {
  const failure = failures.get(choice);
  const known = failure || choice === "normal" || choice === "peak";
  select.value = choice = known ? choice : "normal";
  const loadOf = (at) => (choice === "peak" ? data.links[at].peak : (failure?.loads[at] ?? data.links[at].working));
  for (const [at, stroke] of strokes) {
    const link = data.links[at];
    if (!link) continue;
    const [load, down] = [loadOf(at), Boolean(failure?.down.includes(at))];
    stroke.setAttribute("color", data.colours.findLast(([least]) => share(link, load) >= least)[1]);
    stroke.setAttribute("class", down ? "down" : failure && load > link.working ? "gains" : "");
    const now = `${label(link)}: ${down ? "down" : `${number(load)} of ${number(link.capacity)}`}`;
    stroke.firstChild.textContent = choice === "peak" ? peakTitles.get(at) : now;
  }
  map.querySelector("circle.down")?.classList.remove("down");
  byId("state").hidden = !failure;
  byId("outcome").textContent = known ? "" : "That failure is not on this page; design_backups.csv has whatever it moves.";
  if (!failure) return;
  if (data.firstNodeFailure !== null) {
    map.querySelector(`[data-node="${failure.number - data.firstNodeFailure}"]`)?.classList.add("down");
  }
  listMoves(failure);
  byId("outcome").textContent = outcome(failure, listLoads(failure, loadOf));
}

for (const failure of data.failures) select.add(new Option(`the loss of ${failure.name}`, failure.number));
map.classList.toggle("nodes-fail", data.firstNodeFailure !== null);
select.onchange = () => show(select.value);
map.onclick = ({ target }) => {
  const { link, node } = target.closest("[data-link], [data-node]")?.dataset ?? {};
  const choice = link ?? (node && data.firstNodeFailure !== null ? String(data.firstNodeFailure + Number(node)) : null);
  if (choice) show(choice === select.value ? "normal" : choice);
};
byId("links").onclick = ({ target }) => {
  if (!target.dataset.failure) return;
  show(target.dataset.failure);
  byId("picker").scrollIntoView();
};
show(select.value);
