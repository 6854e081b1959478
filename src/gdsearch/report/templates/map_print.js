// Paper gets a picture of its own: the whole design in the chosen colours, wherever the map on the screen is.
const PAPER = { width: 820, mostHeight: 680, margin: 50, sharpness: 3 };

function paperView() {
  const { left, right, bottom, top } = wholeBox();
  const [spanX, spanY] = [right - left || 1, top - bottom || 1];
  const zoom = Math.min((PAPER.width - 2 * PAPER.margin) / spanX, (PAPER.mostHeight - 2 * PAPER.margin) / spanY);
  return viewAround((left + right) / 2, (bottom + top) / 2, zoom, PAPER.width, Math.ceil(spanY * zoom) + 2 * PAPER.margin);
}

window.addEventListener("beforeprint", () => {
  const [view, picture, bar, onScreen] = [paperView(), element("canvas"), element("div", "", "scale-bar"), { ...shown }];
  Object.assign(shown, NO_MARKS);
  showLegend(paint(picture, view, view, PAPER.sharpness).nUsedInWindow);
  Object.assign(shown, onScreen);
  bar.style.width = `${(100 * fitScaleBar(bar, view)) / view.width}%`;
  byId("printed-map").replaceChildren(picture, plane.kind === "layout" ? "" : bar);
});
window.addEventListener("afterprint", repaint);
