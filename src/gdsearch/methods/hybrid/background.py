"""The process that compiles what a first run has left. It imports little until it may take a core."""

import os
import time

from gdsearch.runtime.allowance import usable_cores
from gdsearch.runtime.background import limit_lifetime


def warm_up_in_background() -> None:
    """On one core it waits for the search to end. A low priority is not enough: Linux shares a core by sessions."""
    limit_lifetime()
    while usable_cores() == 1 and os.getppid() == int(os.environ["GDSEARCH_SEARCHING_PID"]):
        time.sleep(0.2)
    from gdsearch.methods.hybrid.warm_up import warm_up

    warm_up()
