"""Changes readings where the evidence is clear: fills gaps and takes off zeros."""
