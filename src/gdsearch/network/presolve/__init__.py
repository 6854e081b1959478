"""From the network as the user stated it to the core that the methods solve, and back."""
