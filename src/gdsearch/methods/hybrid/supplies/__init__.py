"""The parts for networks with one origin, where supplies or capacities make the flow split."""
