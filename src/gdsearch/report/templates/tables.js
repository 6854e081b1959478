// The names in the page's tables lead to the map. A list of names is one stop of the Tab key, and the arrow keys move within it.
document.addEventListener("click", ({ target }) => {
  const { link, site, demand } = target.dataset ?? {};
  if (link) goTo({ line: lineOfLink.get(Number(link)) });
  else if (site) goTo({ node: sites.node[site] });
  else if (demand) goTo({ demand });
  else return;
  cameFrom = target;
  card.focus({ preventScroll: true });
});

document.addEventListener("keydown", (event) => {
  const names = [...(event.target.closest("[role=region]")?.querySelectorAll("button.link") ?? [])];
  const at = names.indexOf(event.target);
  const next = { ArrowDown: at + 1, ArrowUp: at - 1, Home: 0, End: names.length - 1 }[event.key];
  if (!names.length || next === undefined) return;
  event.preventDefault();
  names[next]?.focus();
});
