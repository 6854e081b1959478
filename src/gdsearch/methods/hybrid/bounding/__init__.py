"""The parts that raise the lower bound."""
