"""A search over which links are open, for networks whose cost is mostly in building them."""
