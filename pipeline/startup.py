"""What only a process that is cftlab's own may do. Never for a user's Python session."""

import gc

_ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000
_own_process = False


def start_lean() -> None:
    """Call first in a process that does nothing but cftlab's work."""
    global _own_process
    _own_process = True
    # Importing makes many objects and no garbage.
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)


def is_own_process() -> bool:
    """Tell whether a helper may be spawned, which in a user's script would run that
    script again.
    """
    return _own_process
