"""Reads the channels that a specimen file names: their calibration, exclusions and trim."""
