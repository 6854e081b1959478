"""All that builds on Numba's private interfaces. It is imported only on the releases that it was tested with."""
