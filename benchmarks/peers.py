"""Other programs on the same work, each if it is on the PATH."""

import shutil
import subprocess

import pynini
from measure import FOLDER, SOUNDLAW, best, process, written
from workloads import lines

from soundlaw.compiler.arrays import Arcs

_THEIR_WORDS = 5_000


def table(results):
    yield "| Peer | Workload | Its words a second | Ours | Times | Disagreements |"
    yield "| --- | --- | --: | --: | --: | --- |"
    peers = {
        "flookup": (_flookup, results[:1]),
        "asca": (_asca, [each for each in results if each.workload.rules.suffix == ".rsca"]),
        "cscsca": (_cscsca, [each for each in results if each.machine._compiled.source[0]["notation"] == "cscsca"]),
    }
    for name, (peer, cases) in peers.items():
        if not shutil.which(name):
            yield f"| {name} | not installed | | | | |"
            continue
        for each in cases:
            yield f"| {name} | {each.workload.name} | {_compared(peer, each)} |"


def _accepted(peer, result, words):
    """Without the words on which the peer fails, since one of those aborts its whole run."""
    try:
        peer(result, written("peer.wsca", words))[0]()
    except subprocess.CalledProcessError:
        half = len(words) // 2
        return [*_accepted(peer, result, words[:half]), *_accepted(peer, result, words[half:])] if half else []
    return words


def _compared(peer, result):
    """Whole processes on one core. Each side gets enough words to outweigh its start-up."""
    lexicon = result.workload.lexicon
    made_up = result.words[:_THEIR_WORDS] if peer is _flookup else _accepted(peer, result, result.words[:_THEIR_WORDS])
    words = [*lexicon, *made_up]
    action, read = peer(result, written("peer.wsca", words))
    many, machine = result.words * 15, next(FOLDER.glob(f"{result.workload.name}.f??"))
    theirs, ours = best(action, process(SOUNDLAW, "apply", machine, written("ours.txt", many), "-j1"), runs=3)
    theirs, ours = len(words) / theirs, len(many) / ours
    differ = [own != other for own, other in zip(result.machine.apply_all(words), read(), strict=True)]
    agreement = f"{sum(differ[: len(lexicon)])} of its {len(lexicon)} words; "
    agreement += f"{sum(differ[len(lexicon) :])} of {len(made_up):,} made up"
    if len(made_up) < _THEIR_WORDS:
        agreement += f", and it fails on {_THEIR_WORDS - len(made_up)} more"
    return f"{theirs:,.0f} | {float(f'{ours:.3g}'):,.0f} | {ours / theirs:,.0f} | {agreement}"


def _flookup(result, path):
    arcs = Arcs.of(pynini.Fst.read_from_string(bytes(result.machine._compiled.whole.data)))

    def state(number):  # foma starts in state 0
        return {arcs.start: 0, 0: arcs.start}.get(number, number)

    def symbol(label):
        return chr(label) if label else "@0@"

    columns = (column.tolist() for column in (arcs.source, arcs.target, arcs.input, arcs.output))
    rows = [f"{state(p)}\t{state(q)}\t{symbol(a)}\t{symbol(b)}" for p, q, a, b in zip(*columns, strict=True)]
    att = written("whole.att", rows + [str(state(n)) for n, weight in enumerate(arcs.final) if weight == 0])
    process("foma", "-e", f"read att {att}", "-e", f"save stack {FOLDER / 'whole.foma'}", "-s")()
    action = process("flookup", "-i", "-x", "-w", "", FOLDER / "whole.foma", stdin=path, output="theirs.txt")
    return action, lambda: lines(FOLDER / "theirs.txt")


def _asca(result, path):
    output = FOLDER / "theirs.wsca"

    def action():
        output.unlink(missing_ok=True)
        process("taskset", "-c", "0", "asca", "run", path, "-r", result.workload.rules, "-o", output)()

    return action, lambda: output.read_text(encoding="utf-8").splitlines()


def _cscsca(result, path):
    output = FOLDER / "theirs.txt"
    action = process("cscsca", "sca", result.workload.rules, "-q", "-w", output, "-r", path)
    return action, lambda: output.read_text(encoding="utf-8").splitlines()
