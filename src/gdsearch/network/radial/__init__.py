"""Networks whose demands share one end: when a tree is enough, trees as designs, and their bounds."""
