// Shows one failure at a time (report/failure_picker.py). Links and nodes go by their numbers here, not by their lines.
const data = JSON.parse(byId("failure-data").textContent);
const MOST_LINKS = 500;
const failures = new Map(data.failures.map((failure) => [String(failure.number), failure]));
const select = byId("failure");

const label = (link) => `${link.id} (${link.ends.map((node) => data.nodes[node]).join(link.oneWay ? " → " : " - ")})`;
const demands = ([count, flow], verb) => `${counted(count, "demand")} ${verb}${count === 1 ? "s" : ""} a flow of ${amount(flow)}`;
const asLines = (links) => new Set(links.map((link) => lineOfLink.get(link)));

function addRow(body, cells, firstNumber = cells.length) {
  const row = body.appendChild(element("tr"));
  row.append(...cells.map((text, at) => element("td", text, at >= firstNumber ? "n" : "")));
  return row;
}

function routeText([path, flow]) {
  const passed = [data.paths[path].from];
  for (const link of data.paths[path].links) {
    const [one, other] = data.links[link]?.ends ?? [];
    passed.push(passed.at(-1) === one ? other : one);
  }
  return `${number(flow)}: ${passed.map((node) => data.nodes[node]).join(" > ")}`;
}

function trace(someRoutes) {
  show({ traced: asLines(someRoutes.flatMap(([path]) => data.paths[path].links)), fadesOthers: false });
}

function listMoves(failure) {
  byId("moves").replaceChildren();
  for (const [at, moved, lost] of failure.moves) {
    const demand = data.demands[at];
    const spared = demand.routes.filter(([path]) => !data.paths[path].links.some((link) => failure.down.includes(link)));
    const taken = moved.length ? moved : spared;
    const [before, after] = [demand.routes, taken].map((some) => some.map(routeText));
    const row = addRow(byId("moves"), [demand.id, before.join("\n"), [...after, ...(lost ? [`${number(lost)} lost`] : [])].join("\n")]);
    row.tabIndex = 0;
    row.onmouseenter = row.onfocus = () => trace(taken);
    row.onmouseleave = row.onblur = () => trace([]);
  }
  const more = failure.affected - failure.moves.length;
  byId("more-moves").textContent = more ? `And ${number(more)} demands of which less moves; design_backups.csv has them all.` : "";
}

// Returns the fullest link, and its load.
function listLoads(failure, loadOf) {
  const up = Object.entries(data.links).filter(([at]) => !failure.down.includes(Number(at)));
  const rows = up.map(([at, link]) => [link, loadOf(at)]);
  rows.sort(([one, oneLoad], [other, otherLoad]) => fullness(otherLoad, other.capacity) - fullness(oneLoad, one.capacity));
  byId("loads").replaceChildren();
  for (const [link, load] of rows.slice(0, MOST_LINKS)) {
    addRow(byId("loads"), [label(link), number(link.working), number(load), number(link.capacity), percent(load, link.capacity)], 1);
  }
  return rows[0] ?? [];
}

function outcome(failure, [fullest, load]) {
  const parts = [failure.moved[0] ? `${demands(failure.moved, "move")} to other paths.` : "nothing moves."];
  parts.push(failure.lost[0] ? `${demands(failure.lost, "lose")}, being unprotected or at the failed node.` : "All demand arrives.");
  if (fullest?.capacity) parts.push(`The fullest link is ${label(fullest)}, at ${percent(load, fullest.capacity)}.`);
  return `When ${failure.name} fails, ${parts.join(" ")}`;
}

function showFailure(choice) {
  const failure = failures.get(choice);
  const known = failure || choice === "normal" || choice === "peak";
  select.value = known ? choice : "normal";
  const loadOf = (link) => failure?.loads[link] ?? data.links[link]?.working ?? 0;
  const gaining = Object.keys(failure?.loads ?? {}).filter((link) => loadOf(link) > data.links[link]?.working);
  show({
    loadOf: (line) => (choice === "peak" ? lines.load[line] : loadOf(lines.number[line])),
    down: asLines(failure?.down ?? []),
    gains: asLines(gaining.map(Number)),
    downNode: failure && data.firstNodeFailure !== null ? nodes.number.indexOf(failure.number - data.firstNodeFailure) : NONE,
  });
  byId("state").hidden = !failure;
  byId("outcome").textContent = known ? "" : "That failure is not on this page; design_backups.csv has whatever it moves.";
  if (!failure) return;
  listMoves(failure);
  byId("outcome").textContent = outcome(failure, listLoads(failure, loadOf));
}

for (const failure of data.failures) select.add(new Option(`the loss of ${failure.name}`, failure.number));
select.onchange = () => showFailure(select.value);
clickListeners.push(({ line, node }) => {
  let choice = null;
  if (line < nUsed) choice = String(lines.number[line]);
  else if (node !== undefined && data.firstNodeFailure !== null) choice = String(data.firstNodeFailure + nodes.number[node]);
  if (choice) showFailure(choice === select.value ? "normal" : choice);
});
byId("links").onclick = ({ target }) => {
  if (!target.dataset.failure) return;
  showFailure(target.dataset.failure);
  byId("picker").scrollIntoView();
};
showFailure(select.value);
