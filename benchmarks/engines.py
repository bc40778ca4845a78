"""Every workload through the interpreter, bare pynini and the kernel, on one core."""

from typing import NamedTuple

from measure import FOLDER, best, seconds
from workloads import distinct_words

import soundlaw
from soundlaw.runtime.batch import interpret_each, joined
from soundlaw.tasks.bench import time_engines

WORDS, COMPARED = 300_000, 1_000
_BLOCK = 30_000


class Measured(NamedTuple):
    workload: object
    words: list[str]
    machine: soundlaw.Machine
    staging: float
    whole: str
    interpreter: float  # seconds a word, as are the next two
    pynini: float
    kernel: float
    symbols: float  # in a word, with its end


def measured(workload):
    """Fails unless the outputs agree: with the original's on its lexicon, and with the interpreter's on a sample."""
    cascade, machines = soundlaw.read(workload.rules), []
    staging = seconds(lambda: machines.append(cascade.compile(workload.lexicon)))
    (machine,) = machines
    assert not machine.interpreted_rules
    assert workload.expected is None or machine.apply_all(workload.lexicon) == workload.expected

    words = distinct_words(workload, WORDS)
    batch = machine._batches.words(words, 0)
    assert batch.interpreted == 0, f"{batch.interpreted} words of {workload.name} left the kernel"
    words = [word for index, word in enumerate(words) if index not in batch.failures]
    assert machine.apply_all(words[:COMPARED]) == interpret_each(words[:COMPARED], cascade.interpret, 0).results

    blocks = [joined(words[at : at + _BLOCK]) for at in range(0, len(words), _BLOCK)]
    kernel = sum(best(*(lambda block=block: machine._batches.block(block, 0) for block in blocks), runs=40))
    slow = time_engines(cascade, words[:COMPARED], machine=machine)
    symbols = sum(len(word) + 1 for word in words) / len(words)
    return Measured(
        workload,
        words,
        machine,
        staging,
        _whole(workload, machine),
        slow.interpreter,
        slow.pynini,
        kernel / len(words),
        symbols,
    )


def _whole(workload, machine):
    taken = seconds(machine._compose)
    whole = machine._compiled.whole
    machine.save(FOLDER / f"{workload.name}.{'fst' if whole else 'far'}")
    return f"{whole.states:,} | {whole.arcs:,} | {taken:.1f}" if whole else f"over budget | | {taken:.1f}"


def compiling_table(results):
    yield "| Workload | Stages | Stage states | Seconds | One transducer: states | Arcs | More seconds |"
    yield "| --- | --: | --: | --: | --: | --: | --: |"
    for each in results:
        stages = each.machine._compiled.stages
        states = sum(stage.transducer.states for stage in stages)
        yield f"| {each.workload.name} | {len(stages)} | {states:,} | {each.staging:.1f} | {each.whole} |"


def applying_table(results, floor):
    yield "| Workload | Interpreter | Bare pynini | Kernel | ns a word | × floor | × interpreter | × original |"
    yield "| --- | --: | --: | --: | --: | --: | --: | --: |"
    for each in results:
        sweeps, original = 2 * len(each.machine._compiled.stages), each.workload.original
        cells = [f"{1 / each.interpreter:,.0f}", f"{1 / each.pynini:,.0f}", f"{float(f'{1 / each.kernel:.3g}'):,.0f}"]
        cells += [f"{each.kernel * 1e9:.0f}", f"{each.kernel * 1e9 / (floor * each.symbols * sweeps):.1f}"]
        cells += [f"{each.interpreter / each.kernel:,.0f}", f"{1 / each.kernel / original:,.0f}" if original else ""]
        yield f"| {each.workload.name} | {' | '.join(cells)} |"
