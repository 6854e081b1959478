// Finds things by name. The names that the user gave come before those that were made up for junctions and service lines.
const MOST_MATCHES = 200;
const [EQUAL, WORDS, PART] = [0, 1, 2];
const matchList = byId("matches");
const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim().replace(/\s+/g, " ");
const inWords = (text) => ` ${text.replace(/[^\p{L}\p{N}]+/gu, " ").trim()} `;
const inOrder = new Intl.Collator("en", { numeric: true }).compare;

// Each kind of thing, in the order in which they are listed.
function catalogue() {
  const entries = (noun, names, thingAt, isOwn = true) => names.map((name, at) => ({ noun, name, isOwn, thing: thingAt(at, name) }));
  const demandNames = [...new Set([...(routes?.demand ?? []), ...unserved.demand])];
  const demands = entries(words.demand, demandNames, (_, demand) => ({ demand }));
  const ownSites = entries(words.site, sites.id, (site) => ({ node: sites.node[site] })).filter(({ thing }) => thing.node !== NONE);
  const allNodes = entries(words.along_streets ? "" : "node", nodes.name, (node) => ({ node }), !words.along_streets);
  const links = entries("link", lines.id, (line) => ({ line }), !words.along_streets);
  if (!words.along_streets) return [allNodes, ownSites, links, demands];
  const streetNames = new Set(lines.id.filter((id) => !/^(to building|from source) /.test(id)).map(streetOf));
  return [demands, ownSites, entries("street", [...streetNames], (_, street) => ({ street })), allNodes, links];
}

function find(text) {
  const [wanted, wantedWords] = [plain(text), inWords(plain(text))];
  const matches = catalogue().flatMap((entries, kind) => {
    const named = entries.map((entry) => ({ ...entry, kind, text: plain(entry.name) })).filter(({ text }) => text.includes(wanted));
    return named.map((entry) => ({ ...entry, fit: entry.text === wanted ? EQUAL : inWords(entry.text).includes(wantedWords) ? WORDS : PART }));
  });
  // "building 7", "to building 7" and "7#2" would only repeat the building or the street 7.
  const own = new Set(matches.filter(({ isOwn }) => isOwn).map(({ name }) => name));
  const repeats = ({ name, isOwn }) => !isOwn && own.has(streetOf(name).replace(/^(to |from )?(building|source) /, ""));
  const order = (one, other) =>
    (other.fit === EQUAL) - (one.fit === EQUAL) || other.isOwn - one.isOwn || one.fit - other.fit || one.kind - other.kind || inOrder(one.name, other.name);
  return matches.filter((match) => !repeats(match)).sort(order);
}

function choose(button, thing, alongWith = []) {
  matchList.querySelector("[aria-current]")?.removeAttribute("aria-current");
  button?.setAttribute("aria-current", "true");
  goTo(thing, alongWith);
}

function showMatches(text) {
  const matches = find(text);
  const buttons = matches.slice(0, MOST_MATCHES).map(({ noun, name, thing }) => {
    const button = nameButton(name, () => choose(button, thing));
    button.append(element("span", noun && ` (${noun})`, "hint"));
    return button;
  });
  const more = matches.length > MOST_MATCHES ? `; the first ${MOST_MATCHES} are listed` : "";
  const count = `${number(matches.length)} ${matches.length === 1 ? "match" : "matches"}${more}`;
  matchList.replaceChildren(element("p", matches.length ? count : `Nothing on the map is called “${text}”.`, "hint"), ...buttons);
  Object.assign(matchList, { hidden: false, tabIndex: 0, scrollTop: 0 });
  if (!matches.length) return pick({});
  // The best match is chosen if it is clearly meant. A street comes with its houses, and a vague name with all that fits as well.
  const [best, ...others] = matches;
  const isMeant = best.fit === EQUAL || !others.length;
  const peers = isMeant ? others.filter(({ fit, isOwn }) => best.thing.street && isOwn && fit === WORDS) : matches.filter(({ isOwn }) => isOwn === best.isOwn);
  choose(isMeant ? buttons[0] : null, isMeant ? best.thing : {}, peers.map(({ thing }) => thing));
}

function closeMatches() {
  matchList.hidden = true;
  pick({});
}

byId("find").onsubmit = (event) => {
  event.preventDefault();
  const text = event.target.elements.name.value.trim();
  if (text) showMatches(text);
  else closeMatches();
};
closers.unshift(() => !matchList.hidden && (closeMatches(), true));
