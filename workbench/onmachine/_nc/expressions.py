"""RS274/NGC values: numbers, parameters and bracketed expressions, compiled to closures."""

import math
import operator
import re
from collections.abc import Callable
from typing import Protocol

Key = int | str


class NcError(Exception):
    """The control would refuse the line."""


class Parameters(Protocol):
    local: dict[Key, float]  # those of the subroutine that is running

    def read(self, key: Key) -> float: ...


Value = Callable[[Parameters], float]

_LAST_LOCAL = 30

# LinuxCNC's margin for EQ and NE.
_EQUAL = 1e-4

# Precedence, and the operation.
_OPERATORS: dict[str, tuple[int, Callable[[float, float], float]]] = {
    "**": (5, math.pow),
    "*": (4, operator.mul),
    "/": (4, operator.truediv),
    "mod": (4, operator.mod),
    "+": (3, operator.add),
    "-": (3, operator.sub),
    "eq": (2, lambda a, b: abs(a - b) < _EQUAL),
    "ne": (2, lambda a, b: abs(a - b) >= _EQUAL),
    "gt": (2, operator.gt),
    "ge": (2, operator.ge),
    "lt": (2, operator.lt),
    "le": (2, operator.le),
    "and": (1, lambda a, b: bool(a) and bool(b)),
    "or": (1, lambda a, b: bool(a) or bool(b)),
    "xor": (1, lambda a, b: bool(a) != bool(b)),
}

_FUNCTIONS: dict[str, Callable[[float], float]] = {
    "abs": abs,
    "sqrt": math.sqrt,
    "fix": math.floor,
    "fup": math.ceil,
    "sin": lambda degrees: math.sin(math.radians(degrees)),
    "cos": lambda degrees: math.cos(math.radians(degrees)),
}

_DIGITS = r"[-+]?(?:\d+\.?\d*|\.\d+)"
_NUMBER = re.compile(rf"({_DIGITS})|\[({_DIGITS})\]")
_INDEX = re.compile(r"\d+(?![\d.])")
_NAME = re.compile(r"<([^>]+)>")
_OPERATOR = re.compile("|".join(map(re.escape, _OPERATORS)))
_FUNCTION = re.compile(f"({'|'.join(_FUNCTIONS)})(?=\\[)")


def is_local(key: Key) -> bool:
    return key <= _LAST_LOCAL if isinstance(key, int) else key[0] != "_"


def _parameter(key: Key) -> Value:
    """Reading arguments is most of what a program does, so they are looked up directly."""
    if isinstance(key, int) and is_local(key):
        return lambda parameters: parameters.local.get(key, 0.0)
    return operator.methodcaller("read", key)


def _combined(operation: Callable[[float, float], float], left: Value, right: Value) -> Value:
    return lambda parameters: operation(left(parameters), right(parameters))


class Scanner:
    """Walks a line that is in lower case and free of spaces and comments."""

    def __init__(self, text: str) -> None:
        self.text, self.at = text, 0

    @property
    def rest(self) -> str:
        return self.text[self.at :]

    def take(self, literal: str) -> bool:
        found = self.text.startswith(literal, self.at)
        self.at += found * len(literal)
        return found

    def match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        found = pattern.match(self.text, self.at)
        if found:
            self.at = found.end()
        return found

    def _fixed_key(self) -> Key | None:
        if named := self.match(_NAME):
            return named[1]
        index = self.match(_INDEX)
        return int(index[0]) if index else None

    def key(self) -> Callable[[Parameters], Key]:
        """What follows a #."""
        if (fixed := self._fixed_key()) is not None:
            return lambda _: fixed
        index = self.value()
        return lambda parameters: round(index(parameters))

    def value(self) -> Value:
        if found := self.match(_NUMBER):
            constant = float(found[1] or found[2])
            return lambda _: constant
        if self.take("["):
            inner = self._expression(1)
            if not self.take("]"):
                raise NcError(f"expected ] at {self.rest!r:.30}")
            return inner
        if self.take("#"):
            if (fixed := self._fixed_key()) is not None:
                return _parameter(fixed)
            key = self.key()
            return lambda parameters: parameters.read(key(parameters))
        if self.take("-"):
            return _combined(operator.mul, lambda _: -1.0, self.value())
        if found := self.match(_FUNCTION):
            function, argument = _FUNCTIONS[found[1]], self.value()
            return lambda parameters: function(argument(parameters))
        raise NcError(f"expected a value at {self.rest!r:.30}")

    def _expression(self, least_precedence: int) -> Value:
        left = self.value()
        while found := _OPERATOR.match(self.text, self.at):
            precedence, operation = _OPERATORS[found[0]]
            if precedence < least_precedence:
                break
            self.at = found.end()
            left = _combined(operation, left, self._expression(precedence + 1))
        return left
