from __future__ import annotations

import sys
from importlib.util import find_spec

import click

from soundlaw.cascade import Cascade
from soundlaw.cli.options import Reading, reads
from soundlaw.cli.terminal import counted, note
from soundlaw.errors import RuleError
from soundlaw.lexicon.output import printable
from soundlaw.tasks import check as lint


@click.command("check", short_help="Find errors, dead rules and endless loops.")
@click.argument("rules")
@reads()
@click.option("--lexicon", metavar="WORDS", help="Also name the rules that change none of these words.")
@click.option("--strict", is_flag=True, help="Exit with status 1 on warnings too.")
def command(reading: Reading, rules: str, lexicon: str | None, strict: bool) -> None:
    """Report every error in RULES and every failed assertion; and warn of rules that can never fire, that can
    loop, or that are not finite-state. The exit status is 1 if there is an error."""
    try:
        cascades = reading.cascades(rules)
    except RuleError as error:
        click.echo("\n".join(map(str, (error, *error.others))))
        click.echo(f"{counted(1 + len(error.others), 'error')}.")
        sys.exit(1)
    words = reading.words(lexicon, next(iter(cascades.values()))) if lexicon else []
    found: dict[lint.Finding, list[str]] = {}
    failures = 0
    for dialect, cascade in cascades.items():
        findings, errors = _findings(cascade, words, has_lexicon=lexicon is not None)
        for finding in findings:
            found.setdefault(finding, []).append(dialect)
        for message in errors:
            click.echo(f"{lexicon}: error: {message}")
        failures += len(errors)
    for (origin, is_error, message), dialects in sorted(
        found.items(), key=lambda f: (f[0].origin.path, f[0].origin.line)
    ):
        scope = f" (in dialect {', '.join(dialects)})" if len(dialects) < len(cascades) else ""
        click.echo(f"{origin.path}:{origin.line}: {'error' if is_error else 'warning'}: {message}{scope}")
        click.echo(f"    {printable(origin.text)}")
    failures += sum(finding.is_error for finding in found)
    warnings = sum(not finding.is_error for finding in found)
    click.echo(f"{counted(failures, 'error')}, {counted(warnings, 'warning')}.")
    sys.exit(int(bool(failures or (strict and warnings))))


def _findings(cascade: Cascade, words: list[str], *, has_lexicon: bool) -> tuple[list[lint.Finding], list[str]]:
    findings = list(lint.failed_assertions(cascade))
    used, errors = lint.used_rules(cascade, words)
    if find_spec("pynini"):
        findings += lint.from_transducers(cascade, words)
    else:
        note("note: without pynini, dead rules, loops and rules that are not finite-state are not sought")
    explained = used | {finding.origin for finding in findings if "never fire" in finding.message}
    unused = [origin for origin in lint.written_rules(cascade) if has_lexicon and origin not in explained]
    findings += [lint.Finding(origin, False, "this rule changed no word of the lexicon") for origin in unused]
    return findings, list(map(str, errors))
