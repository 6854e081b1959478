"""Networks with one origin whose flow must split: one commodity, its cuts, and the location of plants."""
