"""A column in double curvature has a cantilever's sensors, and half its moment at each end."""

from pipeline.rigs.cantilever import respond as respond
