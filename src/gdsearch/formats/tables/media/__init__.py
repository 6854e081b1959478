"""--medium: a catalogue in the columns of its trade goes in, and capacities and drops come out."""
