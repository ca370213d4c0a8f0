"""The last stage: checks of the results themselves, whatever the checks of the readings found."""
