"""The options that several commands share, and what they open."""

from __future__ import annotations

import functools
import os
import sys
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from soundlaw import limits
from soundlaw.cli.terminal import note
from soundlaw.errors import SoundlawError
from soundlaw.machine import Machine, load
from soundlaw.notations import NAMES
from soundlaw.runtime.artifact import is_artifact

if TYPE_CHECKING:
    from soundlaw.cascade import Cascade
    from soundlaw.lexicon.tables import Layout

Command = Callable[..., None]

seed_option = click.option("--seed", type=int, default=0, show_default=True, help="Decides the draws of chance rules.")
lexicon_option = click.option("--lexicon", metavar="WORDS", help="Words that fix the input inventory.")
states_option = click.option(
    "--max-states",
    type=click.IntRange(1, 100_000_000),
    default=limits.STATES,
    metavar="N",
    help=f"The most states that a transducer may have; bounds time and memory.  [default: {limits.STATES:,}]",
)


class Reading(NamedTuple):
    """How to read the files of one command."""

    notation: str | None = None
    dialect: tuple[str, ...] = ()
    define: tuple[str, ...] = ()
    classes: str | None = None
    alias: str | None = None
    exceptions: str | None = None
    then: tuple[str, ...] = ()
    encoding: str | None = None
    normalize: bool = False
    column: str | None = None
    separator: str | None = None
    header: bool | None = None

    @property
    def layout(self) -> Layout:
        from soundlaw.lexicon.tables import Layout

        return Layout(self.column, self.separator, self.header, self.encoding)

    def requests(self, path: str, dialect: str | None, span: Sequence[int] | None = None) -> list[dict[str, Any]]:
        """The arguments of a Request for each file of the chain."""
        defines = {name: value for name, _, value in (each.partition("=") for each in self.define)}
        shared = {name: getattr(self, name) for name in ("classes", "alias", "exceptions", "encoding", "normalize")}
        shared |= {"dialect": dialect, "defines": defines, "span": span}
        return [
            {"path": path, "notation": self.notation, **shared},
            *({"path": each, **shared} for each in self.then),
        ]

    def dialects(self, declared: Sequence[str]) -> list[str]:
        """Those asked for, as `-d A -d B`, `-d A,B` or `-d AB`."""
        names = [name for given in self.dialect for name in given.split(",") if name]
        return [
            each for name in names for each in ([name] if name in declared or not set(name) <= {*declared} else name)
        ]

    def machine_at(self, path: str) -> Machine | None:
        if not is_artifact(path) and not path.lower().endswith((".fst", ".far")):
            return None
        machine = load(path)
        compiled_for = machine._compiled.source[0]["dialect"] or "".join(machine._compiled.dialects[:1])
        fixed = (
            self.define,
            self.classes,
            self.alias,
            self.exceptions,
            self.then,
            set(self.dialect) - {compiled_for},
        )
        if any(fixed):
            raise SoundlawError(f"{path} is compiled, so its options are fixed; give the rule file to change them")
        return machine

    def read(self, path: str, dialect: str | None, span: Sequence[int] | None = None) -> Cascade:
        """From a rule file, or from the source that a machine embeds."""
        from soundlaw.cascade import lowered, replay
        from soundlaw.notations.source import Request

        if machine := self.machine_at(path):
            return (
                replay([{**record, "span": span} for record in machine._compiled.source]) if span else machine._cascade
            )
        ask = _ask if sys.stdin is not None and sys.stdin.isatty() else None
        cascade = lowered(*(Request(**arguments, ask=ask) for arguments in self.requests(path, dialect, span)))
        for remark in cascade._program.remarks:
            if remark.severity.name == "SLIP":
                _warn_once(f"{remark.origin.path}:{remark.origin.line}: warning: {remark.message}")
        if not cascade._program.steps and not (dialect or span or cascade._program.dialects[1:]):
            _warn_once(f"warning: {path} holds no rules")
        if dialect and not dialect.startswith(">") and dialect not in cascade._program.dialects:
            _warn_once(f"warning: {path} declares no dialect {dialect}")
        return cascade

    def cascades(self, path: str) -> dict[str, Cascade]:
        """By dialect: those asked for, or else all. A lone dialect that was not asked for has no name."""
        first = self.read(path, None)
        declared = [] if is_artifact(path) else first._program.dialects
        names = self.dialects(declared) or (declared if len(declared) > 1 else [])
        return {name: self.read(path, name) for name in names} or {"": first}

    def cascade(self, path: str) -> Cascade:
        found = self.cascades(path)
        if len(found) > 1:
            raise SoundlawError(f"{path} has the dialects {', '.join(found)}; choose one with --dialect")
        return next(iter(found.values()))

    def words(self, path: str, cascade: Cascade | None = None) -> list[str]:
        """A whole lexicon. Given the cascade that it is for, its spelling is checked."""
        from soundlaw.lexicon.tables import open_table

        words = open_table(path, self.layout).words()
        return self.spelt(words, cascade, path) if cascade else words

    def spelt(self, words: Iterable[str], cascade: Cascade, path: str) -> list[str]:
        from soundlaw.ir.facts import named_letters
        from soundlaw.lexicon.respelling import Speller

        return Speller(named_letters(cascade._program), cascade._record, self.normalize).words(list(words), path)


@functools.cache
def _ask(name: str, prompt: str) -> str:
    return str(click.prompt(prompt, default="", show_default=False, prompt_suffix=" ", err=True))


@functools.cache
def _warn_once(message: str) -> None:
    note(message)


_RULE_OPTIONS = (
    click.option("--notation", type=click.Choice(NAMES), help="The rule file's notation.  [default: detected]"),
    click.option("-d", "--dialect", multiple=True, help="A dialect, or a tag of an ASCA config."),
    click.option("-D", "--define", multiple=True, metavar="NAME[=VALUE]", help="A value that the rules ask for."),
    click.option("--classes", metavar="FILE", help="SCA++ class definitions."),
    click.option("--alias", metavar="FILE", help="An ASCA alias file."),
    click.option("--exceptions", metavar="FILE", help="An exception file for Geoff's SCA."),
    click.option("--then", multiple=True, metavar="RULES", help="A rule file to run next, in any notation."),
    click.option("--encoding", metavar="NAME", help="For files that are not UTF-8 or UTF-16, as in cp1252."),
    click.option("--normalize", is_flag=True, help="Spell the words' letters as the rules do."),
)
_TABLE_OPTIONS = (
    click.option("--column", metavar="NAME|N", help="The words' column of a table, from 1; or 2,4-6; or all."),
    click.option("--separator", metavar="CHAR", help="Between cells; or tab; or blank.  [default: detected]"),
    click.option("--header/--no-header", default=None, help="Whether a table has one.  [default: detected]"),
)


def reads(*, tables: bool = True) -> Callable[[Command], Command]:
    """Adds the options of a Reading, and passes it to the command as `reading`."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def gathered(**given: Any) -> None:
            command(
                reading=Reading(**{name: given.pop(name) for name in Reading._fields if name in given}),
                **given,
            )

        own = gathered.__dict__.pop("__click_params__", [])
        for option in reversed(_RULE_OPTIONS + _TABLE_OPTIONS * tables):
            option(gathered)
        gathered.__dict__["__click_params__"] += own  # so that the command's own come first in its help
        return gathered

    return decorate


def protect(output: str, record: Iterable[dict[str, Any]], *inputs: str | None) -> None:
    """Refuse to write over a file that this run reads."""
    if not os.path.isfile(output):
        return
    for path in (*filter(None, inputs), *(path for request in record for path in request["files"])):
        if os.path.exists(path) and os.path.samefile(path, output):
            raise SoundlawError(f"{output} is also an input; write to another file")
