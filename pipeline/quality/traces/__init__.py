"""The objects that the stage works on: a trace for each sensor, and a timeline for each log."""
