"""What a user touches: the `esm-case` command, and `Case` and `Ensemble` for Python."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cases.case import Case
    from cases.ensemble.ensemble import Ensemble

__all__ = ["Case", "Ensemble"]


def __getattr__(name: str) -> Any:
    """Import the model only when it is asked for, so that `esm-case --help` is instant."""
    if name == "Case":
        from cases.case import Case

        return Case
    if name == "Ensemble":
        from cases.ensemble.ensemble import Ensemble

        return Ensemble
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
