"""Finds faulty readings, by comparing each sensor with itself and with the others."""
