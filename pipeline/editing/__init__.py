"""Changes a specimen file on a person's behalf, and tries each change before it is saved."""
