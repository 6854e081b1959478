"""All that builds on Numba's private interfaces. So pyproject.toml admits only the releases that CI tests."""
