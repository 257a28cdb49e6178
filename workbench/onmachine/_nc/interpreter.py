"""Runs the flow of an RS274/NGC program: parameters, subroutines, branches and active comments."""

import re
from dataclasses import dataclass, field
from typing import Protocol

from .blocks import Block, LineError, parse_program
from .expressions import Key, NcError, is_local

_DEEPEST_CALL = 9
_MOST_STEPS_PER_BLOCK = 500
_ACTIVE_COMMENT = re.compile(r"\s*(log|logopen|logappend|logclose|abort)(?:,(.*))?$", re.IGNORECASE)
_INSERT = re.compile(r"%d|%f|#<[^>]+>|#\d+")


class Mill(Protocol):
    """What obeys the words of a block."""

    def obey(self, words: list[tuple[str, float]]) -> bool:
        """False at the end of the program."""

    def system_parameter(self, key: Key) -> float | None: ...


@dataclass
class _Frame:
    call: int
    values: dict[Key, float]


@dataclass
class Interpreter:
    mill: Mill
    logs: dict[str, list[str]] = field(default_factory=dict)
    _open_log: list[str] | None = None
    _globals: dict[Key, float] = field(default_factory=dict)
    _frames: list[_Frame] = field(default_factory=lambda: [_Frame(-1, {})])
    _blocks: list[Block] = field(default_factory=list)
    _subroutines: dict[str, int] = field(default_factory=dict)
    _at: int = 0

    def __post_init__(self) -> None:
        self.local = self._frames[-1].values

    @property
    def main_line(self) -> int:
        """The line of the main program that is being run."""
        index = self._frames[1].call if len(self._frames) > 1 else self._at
        return self._blocks[min(index, len(self._blocks) - 1)].line if self._blocks else 1

    @property
    def main_argument(self) -> float | None:
        """The first argument of that line's call, which in our programs is the point."""
        return self._frames[1].values.get(1) if len(self._frames) > 1 else None

    def read(self, key: Key) -> float:
        value = self.local.get(key, self._globals.get(key))
        if value is None:
            value = self.mill.system_parameter(key)
        if value is None and (isinstance(key, str) or key > 5000):
            raise NcError(f"parameter #{f'<{key}>' if isinstance(key, str) else key} is not known")
        return value or 0.0

    def _expanded(self, text: str) -> str:
        decimals = 6

        def insert(found: re.Match[str]) -> str:
            nonlocal decimals
            if found[0][0] == "%":
                decimals = 0 if found[0] == "%d" else 4
                return ""
            name = found[0][1:]
            key = name[1:-1].lower() if name[0] == "<" else int(name)
            return f"{self.read(key):.{decimals}f}"

        return _INSERT.sub(insert, text)

    def _act_on_comment(self, comment: str) -> None:
        found = _ACTIVE_COMMENT.match(comment)
        if not found:
            return
        action, text = found[1].lower(), found[2] or ""
        if action == "abort":
            raise NcError(self._expanded(text))
        if action == "log":
            if self._open_log is not None:
                self._open_log.append(self._expanded(text))
        elif action == "logclose":
            self._open_log = None
        else:
            self._open_log = self.logs.setdefault(text.strip(), [])
            if action == "logopen":
                self._open_log.clear()

    def _follow(self, block: Block) -> int:
        """The index of the block after which the program goes on."""
        blocks, at = self._blocks, self._at
        match block.keyword:
            case "call":
                if block.label not in self._subroutines:
                    raise NcError(f"subroutine o{block.label} is not in the program")
                if len(self._frames) > _DEEPEST_CALL:
                    raise NcError("subroutines are nested too deeply")
                arguments = [value(self) for value in block.arguments]
                self.local = dict(enumerate(arguments, 1))
                self._frames.append(_Frame(at, self.local))
                return self._subroutines[block.label]
            case "endsub" | "return":
                if len(self._frames) == 1:
                    raise NcError("return outside a subroutine")
                self.local = self._frames[-2].values
                return self._frames.pop().call
            case "sub":
                self._subroutines[block.label] = at
                return block.partner
            case "if":
                while blocks[at].keyword in ("if", "elseif") and not blocks[at].arguments[0](self):
                    at = blocks[at].partner
            case "elseif" | "else":
                while blocks[at].keyword != "endif":
                    at = blocks[at].partner
            case "while":
                return at if block.arguments[0](self) else block.partner
            case "endwhile":
                return block.partner - 1
        return at

    def _assign(self, assignments: list[tuple[Key, float]]) -> None:
        for key, value in assignments:
            if self.mill.system_parameter(key) is not None or (isinstance(key, int) and key > 5000):
                raise NcError(f"setting parameter #{key} is not simulated")
            (self.local if is_local(key) else self._globals)[key] = float(value)

    def _step(self, block: Block) -> bool:
        if block.keyword:
            self._at = self._follow(block)
            return True
        words = [(letter, value(self)) for letter, value in block.words] if block.words else None
        if block.assignments:
            self._assign([(key(self), value(self)) for key, value in block.assignments])
        if block.comment:
            self._act_on_comment(block.comment)
        return self.mill.obey(words) if words else True

    def run(self, text: str) -> None:
        """Raises LineError where the control would stop with an alarm."""
        self._blocks = parse_program(text)
        try:
            for _ in range(100_000 + _MOST_STEPS_PER_BLOCK * len(self._blocks)):
                if self._at >= len(self._blocks):
                    raise NcError("the program is cut off: it has no M2")
                if not self._step(self._blocks[self._at]):
                    return
                self._at += 1
            raise NcError("the program does not end")
        except (NcError, ArithmeticError, ValueError) as error:
            raise LineError(self.main_line, error) from None
