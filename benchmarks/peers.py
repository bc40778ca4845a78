"""Other programs on the same work, each if it is on the PATH: do they agree with us, and how fast is foma?"""

import shutil

import original
from everyday import usable_words
from measure import FOLDER, SOUNDLAW, best, process, rounded, written
from workloads import distinct_words, lines

import soundlaw

_MADE_UP = 2_000


def table(first, cases):
    yield "| Peer | Workload | Disagreements |"
    yield "| --- | --- | --- |"
    yield f"| flookup | {first.name} | {_flookup(first) if shutil.which('flookup') else 'not installed'} |"
    for workload in cases if original.IS_INSTALLED else ():
        yield f"| asca | {workload.name} | {_asca(workload)} |"


def _disagreements(workload, words, theirs):
    ours = soundlaw.read(workload.rules).apply_all(words)
    return f"{sum(own != other for own, other in zip(ours, theirs, strict=True))} of {len(words):,}"


def _asca(workload):
    found = []
    made_up = original.timed(workload.rules, usable_words(workload, _MADE_UP), [_MADE_UP]).words
    for words in (workload.lexicon, made_up):
        (output := FOLDER / "results.wsca").unlink(missing_ok=True)
        process(*original.command(workload.rules, written("theirs.wsca", words), "-o", output))()
        found.append(_disagreements(workload, words, output.read_text(encoding="utf-8").splitlines()))
    return f"{found[0]} words of its list; {found[1]} made up"


def _flookup(workload):
    """It runs our one transducer. Each side gets enough words to outweigh its start-up."""
    att, fst, stack = FOLDER / "whole.att", FOLDER / "whole.fst", FOLDER / "whole.foma"
    machine = soundlaw.read(workload.rules).compile(workload.lexicon)
    machine.save(att)
    machine.save(fst)
    process("foma", "-e", f"read att {att}", "-e", f"save stack {stack}", "-s")()
    many = distinct_words(workload, 2_000_000)
    words = [*workload.lexicon, *many[: 10 * _MADE_UP]]
    flookup = process("flookup", "-i", "-x", "-w", "", stack, stdin=written("theirs.in", words), output="theirs.txt")
    theirs, ours = best(flookup, process(SOUNDLAW, "apply", fst, written("ours.txt", many), "-j1"), runs=2)
    speeds = f"{rounded(len(words) / theirs)} words a second, against our {rounded(len(many) / ours)}"
    return f"{_disagreements(workload, words, lines(FOLDER / 'theirs.txt'))}; it does {speeds}"
