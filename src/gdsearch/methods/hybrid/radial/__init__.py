"""The parts of `hybrid` for networks whose demands share one end."""
