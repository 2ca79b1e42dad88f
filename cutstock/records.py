"""Dataclasses for the solver's own use, which are quick to define and to make."""

from dataclasses import dataclass, field
from typing import TypeVar, dataclass_transform

from cutstock.model.reprs import short_repr

Class = TypeVar("Class", bound=type)


@dataclass_transform(eq_default=False, frozen_default=True, field_specifiers=(field,))
def record(cls: Class) -> Class:
    """A dataclass that equals only itself, and that is frozen for mypy alone.

    Each method of a dataclass is compiled at import, and a frozen one is slow to fill. So only the public
    classes get the whole set.
    """
    cls.__repr__ = short_repr  # type: ignore[assignment]
    dataclass(eq=False, repr=False)(cls)
    return cls
