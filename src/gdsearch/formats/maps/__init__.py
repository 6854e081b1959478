"""Networks from map layers and graph files. docs/maps.md describes them."""
