"""The settings of the annealing, for each kind of walk."""

from typing import NamedTuple


class Style(NamedTuple):
    # Temperatures, in step costs. Hotter forgets the start, and leaves less time to settle.
    hot: float
    cold: float
    # Overloading a link by one piece costs, a unit, this many times what capacity costs a unit to build; and it ends
    # this many times stiffer. Softer crosses more easily between designs, and ends infeasible more often.
    stiffness: float
    stiffening: float
    # Multipliers follow the loads after so many moves, at this rate, and as if an overload were so many pieces more.
    # Faster drives out the last overloads, and makes the loads swing.
    moves_per_adaptation: int
    adaptation_rate: float
    least_excess: float
    # The share of each kind of move; the rest shuffle. The first two take longest and change most.
    lowering: float
    raising: float
    ruining: float
    relieving: float
    follow_up: float  # How often flow is drawn to the links that a lowering has raised.
    settle_within: float  # A move that is too dear by less than this, in step costs, is worked on before it is judged.
    max_attracted: int  # Routes that one raised link may draw.
    pieces_per_step: float  # More fill the links more exactly, and make each move slower.


# The routing LP confirms the end, and a link is built or not.
LINKS = Style(
    hot=0.2,
    cold=0.015,
    stiffness=1.5,
    stiffening=4.0,
    moves_per_adaptation=70,
    adaptation_rate=0.05,
    least_excess=0.03,
    lowering=0.25,
    raising=0.4,
    ruining=0.05,
    relieving=0.2,
    follow_up=0.65,
    settle_within=0.2,
    max_attracted=40,
    pieces_per_step=7.0,
)
# The routing LP confirms the end, and links come in several sizes.
SIZES = Style(
    hot=0.12,
    cold=0.025,
    stiffness=0.3,
    stiffening=10.0,
    moves_per_adaptation=50,
    adaptation_rate=0.05,
    least_excess=0.1,
    lowering=0.25,
    raising=0.1,
    ruining=0.1,
    relieving=0.4,
    follow_up=0.25,
    settle_within=0.15,
    max_attracted=20,
    pieces_per_step=5.0,
)
# The walk's own routing must be feasible, as under single paths or protection.
PACKING = Style(
    hot=0.25,
    cold=0.012,
    stiffness=0.3,
    stiffening=40.0,
    moves_per_adaptation=12,
    adaptation_rate=0.1,
    least_excess=0.3,
    lowering=0.15,
    raising=0.1,
    ruining=0.1,
    relieving=0.5,
    follow_up=0.65,
    settle_within=0.3,
    max_attracted=12,
    pieces_per_step=5.0,
)
