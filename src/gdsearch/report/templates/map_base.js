// The base map. Nothing is fetched until the reader turns it on.
function addBaseMap() {
  const [address, isOn, trouble] = [byId("tiles"), byId("show-base"), byId("tile-trouble")];
  const tell = (text) => Object.assign(trouble, { textContent: text, hidden: !text });
  const link = Object.assign(element("a", "OpenStreetMap"), { href: "https://www.openstreetmap.org/copyright", target: "_blank" });
  const credit = L.control.attribution({ prefix: `© ${link.outerHTML} contributors` });
  // OpenStreetMap's tile policy asks for a Referer. The origin will do, and keeps the folder's name private.
  const tiles = L.tileLayer("", { maxNativeZoom: 19, maxZoom: 22, referrerPolicy: "origin" });
  tiles.on("tileerror", () => tell("Some tiles did not load. Go online, or give another address for them."));

  address.onchange = isOn.onchange = () => {
    address.hidden = !isOn.checked;
    tiles.remove();
    credit.remove();
    tell("");
    if (!isOn.checked) return;
    if (address.value.includes("openstreetmap")) {
      credit.addTo(map);
      if (location.protocol === "file:") {
        return tell(
          "OpenStreetMap gives tiles only to a page that sends a Referer, which one opened as a file cannot. " +
            "Run “python -m http.server --bind 127.0.0.1” in this folder and open http://127.0.0.1:8000/report.html, or give another address for the tiles.",
        );
      }
    }
    tiles.setUrl(address.value).addTo(map);
  };
}

if (onEarth) addBaseMap();
