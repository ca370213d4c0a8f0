"""Reads the markers of a motion camera, finds the rig's axes, and fills hidden frames."""
