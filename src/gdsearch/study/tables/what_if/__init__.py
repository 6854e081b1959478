"""What a what-if study writes: a table of its cases, plots, and how often each link is built."""
