// The routes that hold in a failure (report/failure_picker.py). Links and nodes go by their numbers there, not by their lines.
const data = JSON.parse(byId("failure-data").textContent);
const NOT_ON_PAGE = "that of this failure is only in design_backups.csv";
const nodeNamed = new Map(nodes.name.map((name, node) => [name, node]));
const asLines = (links) => new Set(links.map((link) => lineOfLink.get(link)).filter((line) => line !== undefined));

function namesOnPath(path) {
  const passed = [data.paths[path].from];
  for (const link of data.paths[path].links) {
    const [one, other] = data.links[link]?.ends ?? [];
    passed.push(passed.at(-1) === one ? other : one);
  }
  return passed.map((node) => data.nodes[node]);
}

// Backups go after the normal routes, in place of those of the last failure, so that the map treats both alike.
function setBackup(at, normal, [path, flow, site]) {
  const passed = namesOnPath(path);
  const [source, target] = [passed[0], passed.at(-1)].map((name) => nodeNamed.get(name));
  const columns = { demand: routes.demand[normal], scenario: routes.scenario[normal], flow, site, source, target, last: NONE };
  for (const [name, value] of Object.entries(columns)) routes[name][at] = value;
  routes.listed[at] = [...asLines(data.paths[path].links)];
  return at;
}

// The routes to show, and for those that cannot be drawn, why not. The page lists only a failure's largest moves.
function routesIn(failure) {
  const [held, fates] = [[], new Map()];
  if (!failure) return { routes: normalRoutes, fates };
  const down = [...asLines(failure.down)];
  const isCut = (route) => {
    const course = linesOfRoutes([route]);
    return down.some((line) => course.has(line));
  };
  const cut = new Set(normalRoutes.filter(isCut));
  const hitRows = new Set([...cut].map((route) => routes.row[route]));
  const backupsOf = new Map(failure.moves.map(([row, backups]) => [row, backups]));
  const listsAll = failure.moves.length === failure.affected;
  const replaced = new Set();
  let next = normalRoutes.length;
  for (const route of normalRoutes) {
    const row = routes.row[route];
    const backups = backupsOf.get(row);
    if (backups?.length) {
      if (!replaced.has(row)) held.push(...backups.map((backup) => setBackup(next++, route, backup)));
      replaced.add(row);
      continue;
    }
    held.push(route);
    if (!backups && !listsAll && (hitRows.has(row) || data.movesAll)) fates.set(route, NOT_ON_PAGE);
    else if (cut.has(route)) fates.set(route, LOST);
  }
  return { routes: held, fates };
}
