// Shows one failure at a time: what moves, and how full each link gets.
const MOST_LINKS = 500;
const failures = new Map(data.failures.map((failure) => [String(failure.number), failure]));
const select = byId("failure");

const label = (link) => `${link.id} (${link.ends.map((node) => data.nodes[node]).join(link.oneWay ? " → " : " - ")})`;
const demands = ([count, flow], verb) => `${counted(count, "demand")} ${verb}${count === 1 ? "s" : ""} a flow of ${amount(flow)}`;
const routeText = ([path, flow]) => `${amount(flow)} by ${namesOnPath(path).join(" > ")}`;

function moveEntry(failure, [row, moved, lost]) {
  const demand = data.demands[row];
  const spared = demand.routes.filter(([path]) => !data.paths[path].links.some((link) => failure.down.includes(link)));
  const taken = moved.length ? moved : spared;
  const now = [...taken.map(routeText), ...(lost ? [`${amount(lost)} lost`] : [])];
  const passed = namesOnPath(demand.routes[0][0]);
  const title = `${demand.id}${demand.scenario && ` in ${demand.scenario}`}: ${passed[0]} to ${passed.at(-1)}`;
  const entry = element("div");
  entry.append(
    nameButton(title, () => pick({ demand: demand.id })),
    ...now.map((text) => element("p", `Now ${text}`)),
    ...demand.routes.map((route) => element("p", `Normally ${routeText(route)}`, "hint")),
  );
  // While a card is open, the map shows what the card speaks of.
  entry.onmouseenter = () => card.hidden && show({ traced: asLines(taken.flatMap(([path]) => data.paths[path].links)) });
  entry.onmouseleave = () => card.hidden && show(NO_MARKS);
  return entry;
}

function listMoves(failure) {
  byId("moves").replaceChildren(...failure.moves.map((move) => moveEntry(failure, move)));
  const more = failure.affected - failure.moves.length;
  byId("more-moves").textContent = more ? `And ${number(more)} demands of which less moves; design_backups.csv has them all.` : "";
}

// Returns the fullest link, and its load.
function listLoads(down, loadOf) {
  const up = Object.entries(data.links).filter(([at]) => !down.includes(Number(at)));
  const rows = up.map(([at, link]) => [link, loadOf(at)]);
  rows.sort(([one, oneLoad], [other, otherLoad]) => fullness(otherLoad, other.capacity) - fullness(oneLoad, one.capacity));
  byId("loads").replaceChildren();
  for (const [link, load] of rows.slice(0, MOST_LINKS)) {
    const figures = [number(link.working), number(load), number(link.capacity), percent(load, link.capacity)];
    const name = Object.assign(element("td", link.id, "breaks"), { title: label(link) });
    byId("loads").insertRow().append(name, ...figures.map((text) => element("td", text, "n")));
  }
  byId("more-loads").textContent = rows.length > MOST_LINKS ? `And ${number(rows.length - MOST_LINKS)} links that are less full.` : "";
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
  const isKnown = failure || choice === "normal" || choice === "peak";
  select.value = isKnown ? choice : "normal";
  const loadOf = (link) => failure?.loads[link] ?? data.links[link]?.working ?? 0;
  const gaining = Object.keys(failure?.loads ?? {}).filter((link) => loadOf(link) > data.links[link]?.working);
  // A route belongs to one state, but its demand has routes in the next.
  const thing = picked.route === undefined ? picked : { demand: routes.demand[picked.route] };
  Object.assign(shown, routesIn(failure), {
    loadOf: (line) => (choice === "peak" ? lines.load[line] : loadOf(lines.number[line])),
    down: asLines(failure?.down ?? []),
    gains: asLines(gaining.map(Number)),
    downNode: failure && data.firstNodeFailure !== null ? nodes.number.indexOf(failure.number - data.firstNodeFailure) : NONE,
  });
  pick(thing);
  byId("moving").hidden = !failure?.moves.length;
  byId("loading").hidden = choice === "peak";
  const fullest = listLoads(failure?.down ?? [], loadOf);
  if (failure) {
    listMoves(failure);
    byId("outcome").textContent = outcome(failure, fullest);
    return;
  }
  const state = choice === "peak" ? "Each link has its greatest load of any state." : "Nothing has failed.";
  const how = ` Pick a failure from the list, or click a link${data.firstNodeFailure === null ? "" : " or a node"} to make it fail.`;
  byId("outcome").replaceChildren(isKnown ? state : "That failure is not on this page; design_backups.csv has whatever it moves.", element("span", how, "hint"));
}

function goToFailure(choice) {
  showFailure(choice);
  bringMapIntoSight();
}

for (const failure of data.failures) select.add(new Option(`the loss of ${failure.name}`, failure.number));
select.onchange = () => goToFailure(select.value);
clickListeners.push(({ line, node }) => {
  let choice = null;
  if (line < nUsed) choice = String(lines.number[line]);
  else if (node !== undefined && data.firstNodeFailure !== null) choice = String(data.firstNodeFailure + nodes.number[node]);
  if (choice) showFailure(choice === select.value ? "normal" : choice);
});
byId("links").onclick = ({ target }) => {
  if (!target.dataset.failure) return;
  goToFailure(target.dataset.failure);
  select.focus({ preventScroll: true });
};
closers.push(() => select.value !== "normal" && (showFailure("normal"), true));
showFailure("normal");
