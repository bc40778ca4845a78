"""The decorator that makes a class a node of the IR."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from typing_extensions import dataclass_transform

    Node = TypeVar("Node")

    @dataclass_transform(eq_default=False, frozen_default=True)
    def node(cls: type[Node]) -> type[Node]: ...

else:
    # Only the type checker keeps nodes frozen. To do so at run time doubles the cost of defining and of making
    # them, and both are paid at every start.
    node = dataclass(eq=False, repr=False)
