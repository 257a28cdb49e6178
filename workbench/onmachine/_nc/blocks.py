"""Splits RS274/NGC text into blocks, and ties each O-word to the others of its label."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from .expressions import Key, NcError, Parameters, Scanner, Value

_LONGEST_LINE = 255
_COMMENT = re.compile(r"\(([^()]*)\)|;.*")
_FLOW = re.compile(
    r"(?:n\d+)?o(<[^>]+>|\d+)(sub|endsub|call|return|if|elseif|else|endif|while|endwhile)"
)
_LETTER = re.compile("[a-z]")
_OPENER_OF = {"endsub": "sub", "elseif": "if", "else": "if", "endif": "if", "endwhile": "while"}


@dataclass(slots=True)
class Block:
    line: int
    comment: str = ""
    words: list[tuple[str, Value]] = field(default_factory=list)
    assignments: list[tuple[Callable[[Parameters], Key], Value]] = field(default_factory=list)
    keyword: str = ""
    label: str = ""
    arguments: list[Value] = field(default_factory=list)
    partner: int = -1  # the next branch or the end; from an end, the opening


class LineError(NcError):
    def __init__(self, line: int, cause: object) -> None:
        super().__init__(str(cause))
        self.line = line


def _parse_line(number: int, text: str) -> Block:
    if len(text) > _LONGEST_LINE:
        raise NcError("the line is too long")
    comments = [found[1] for found in _COMMENT.finditer(text) if found[1] is not None]
    block = Block(number, comments[-1] if comments else "")
    scanner = Scanner("".join(_COMMENT.sub("", text).lower().split()))
    if flow := scanner.match(_FLOW):
        block.label, block.keyword = flow[1], flow[2]
        while scanner.rest:
            block.arguments.append(scanner.value())
        if block.keyword in ("if", "elseif", "while") and len(block.arguments) != 1:
            raise NcError(f"{block.keyword} needs one condition")
    while scanner.rest:
        if scanner.take("#"):
            key = scanner.key()
            if not scanner.take("="):
                raise NcError(f"expected = at {scanner.rest!r:.30}")
            block.assignments.append((key, scanner.value()))
        elif letter := scanner.match(_LETTER):
            block.words.append((letter[0], scanner.value()))
        else:
            raise NcError(f"cannot read {scanner.rest!r:.30}")
    return block


def _tie(blocks: list[Block]) -> None:
    unclosed: list[tuple[str, int]] = []
    for index, block in enumerate(blocks):
        if block.keyword in _OPENER_OF:
            kind, previous = unclosed.pop() if unclosed else ("", index)
            if kind != _OPENER_OF[block.keyword] or blocks[previous].label != block.label:
                raise LineError(block.line, f"o{block.label} {block.keyword} has no opening")
            blocks[previous].partner, block.partner = index, previous
        if block.keyword in ("sub", "if", "elseif", "else", "while"):
            unclosed.append((_OPENER_OF.get(block.keyword, block.keyword), index))
    if unclosed:
        block = blocks[unclosed[-1][1]]
        raise LineError(block.line, f"o{block.label} {block.keyword} is never closed")


def parse_program(text: str) -> list[Block]:
    blocks = []
    for number, line in enumerate(text.split("\n"), 1):
        try:
            if line.strip() not in ("", "%"):
                blocks.append(_parse_line(number, line))
        except NcError as error:
            raise LineError(number, error) from None
    _tie(blocks)
    return blocks
