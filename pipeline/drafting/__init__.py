"""Drafts a specimen file from its logs, for a person to complete."""
