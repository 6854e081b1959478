// The wheel and one finger scroll the page, also over the map. In full screen there is no page, and they move the map.
const HINT_MS = 1500;
let hintTimer;

function hint(text) {
  Object.assign(byId("how-to-move"), { textContent: text, hidden: false });
  clearTimeout(hintTimer);
  hintTimer = setTimeout(() => (byId("how-to-move").hidden = true), HINT_MS);
}

// These hear of an event before Leaflet does. A pinch on a touchpad comes as the wheel with Ctrl.
const first = { capture: true, passive: true };
byId("map").addEventListener("wheel", (event) => {
  if (event.ctrlKey || event.metaKey || document.fullscreenElement) return;
  event.stopImmediatePropagation();
  hint("Hold Ctrl to zoom the map");
}, first);
byId("map").addEventListener("touchmove", ({ touches }) => {
  if (touches.length === 1 && !map.dragging.enabled()) hint("Use two fingers to move the map");
}, first);

// A browser decides who gets a touch as it begins, so dragging is off until a mouse or a pen comes.
const allowDragging = (allowed) => (allowed ? map.dragging.enable() : map.dragging.disable());
byId("map").addEventListener("pointerover", ({ pointerType }) => allowDragging(pointerType !== "touch" || document.fullscreenElement));
byId("map").addEventListener("pointerleave", ({ buttons }) => buttons || allowDragging(document.fullscreenElement));
document.addEventListener("fullscreenchange", () => allowDragging(document.fullscreenElement || byId("map").matches(":hover")));
allowDragging(false);
