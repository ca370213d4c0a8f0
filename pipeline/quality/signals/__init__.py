"""Functions of plain arrays that the other parts share: noise, runs, steps and overflow codes."""
