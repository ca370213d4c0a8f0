"""Puts the logs of several loggers on one master clock."""
