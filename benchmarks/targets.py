"""Whole processes on one workload: against sed, with threads, from source, through a pipe, and at scale."""

import re
import shutil
import sys

from measure import FOLDER, SOUNDLAW, best, peak_megabytes, process, seconds, written
from workloads import distinct_words, generated_cascade, lines

import soundlaw
from soundlaw.runtime.batch import joined


def _cold(*arguments):
    def run():
        shutil.rmtree(FOLDER / "cache", ignore_errors=True)
        process(SOUNDLAW, "apply", *arguments)()

    return run


def table(result, scale):
    workload, count = result.workload, 5_000_000 // scale
    words = distinct_words(workload, count)
    path, fst = written("many.txt", words), FOLDER / "main.fst"
    compiling = [SOUNDLAW, "compile", workload.rules, "--lexicon", written("lexicon.txt", workload.lexicon), "-o", fst]
    peaks = []
    taken = seconds(lambda: peaks.append(peak_megabytes(compiling)))
    yield f"| What, on {workload.name} | Measured |"
    yield "| --- | --- |"
    yield f"| `compile` to one .fst | {taken:.1f} s, {peaks[0]:.0f} MB |"

    process(SOUNDLAW, "apply", fst, path)()
    results, cascade = lines(FOLDER / "out.txt"), soundlaw.read(workload.rules)
    assert len(results) == count and results[:: count // 2000] == list(map(cascade.interpret, words[:: count // 2000]))
    for some in (written("some.txt", words[: count // 5]), path):
        sed, ours, alone = best(
            process("sed", "s/a/e/g", some), *(process(SOUNDLAW, "apply", fst, some, *j) for j in ([], ["-j1"]))
        )
        yield (
            f"| {len(lines(some)):,} words against `sed s/a/e/g` | {ours:.2f} s against {sed:.2f} s: {ours / sed:.2f} of its time "
            f"({alone / sed:.2f} on one thread; two threads gain {alone / ours:.2f} times) |"
        )
    (longer := FOLDER / "longer.txt").write_bytes(path.read_bytes() * 6)
    one, two = best(*(process(SOUNDLAW, "apply", fst, longer, "-j", jobs) for jobs in (1, 2)))
    yield f"| Two threads against one, on those words six times over | {one / two:.2f} times |"
    longer.unlink()
    yield f"| `machine.apply_all` | {count / 5 / best(lambda: result.machine.apply_all(words[: count // 5]))[0] / 1e6:.1f} million words a second |"
    bare, single = best(
        process(sys.executable, "-c", "pass"), process(SOUNDLAW, "apply", fst, "--word", words[0]), runs=40
    )
    yield f"| One word through the .fst | {(single - bare) * 1e3:.0f} ms beyond a bare Python |"
    (first,) = best(_cold(workload.rules, "--engine", "fst", FOLDER / "lexicon.txt"), runs=3)
    _cold(workload.rules, path)()
    cached, compiled = best(process(SOUNDLAW, "apply", workload.rules, path), process(SOUNDLAW, "apply", fst, path))
    yield f"| From source | ready in {first:.1f} s the first time; then {cached / compiled:.2f} of the .fst's time |"
    yield f"| `--engine auto` against the better engine, with no cache | {'; '.join(_auto(workload, words))} |"
    megabytes = peak_megabytes([SOUNDLAW, "apply", fst], [path.read_bytes()] * 10)
    yield f"| {count * 10:,} words through a pipe | {megabytes:.0f} MB at the peak |"
    yield from _chance(words[: count // 10])
    yield from _long_cascades(words[:100_000])


def _auto(workload, words):
    for count in (10, 200, 1_000, 3_000, 10_000, 100_000, 2 * len(words)):
        path = written("auto.txt", (words * 2)[:count])
        engines = ["auto", "fst"] + ["interpreter"] * (count <= 10_000)
        auto, *fixed = best(*(_cold(workload.rules, path, "--engine", engine) for engine in engines), runs=3)
        yield f"{count:,} words, {auto / min(fixed):.2f}"


def _kernel_seconds(machines, words):
    text = joined(words)
    return best(*(lambda machine=machine: machine._batches.block(text, 0) for machine in machines), runs=15)


def _chance(words):
    plain = generated_cascade(100)
    for every in (100, 10):
        rules = plain.split("\n")
        rules[-2::-every] = [rule + " 50" if rule.startswith("*") else rule for rule in rules[-2::-every]]
        sites = re.sub(r"(?m)^(\* (\w) )([a-z])( .*) 50$", r"\1<@+\2\3>\4", "\n".join(rules))
        machines = [soundlaw.parse(text, "geoff").compile(words[:10_000]) for text in (plain, "\n".join(rules), sites)]
        without, by_word, by_site = _kernel_seconds(machines, words)
        yield (
            f"| 100 generated rules, 1 in {every} with chance | {without / by_word:.2f} of the speed without it, "
            f"drawing for each word; {without / by_site:.2f}, for each match |"
        )


def _long_cascades(words):
    for count in (250, 500, 1_000):
        cascade, machines = soundlaw.parse(generated_cascade(count), "geoff"), []
        taken = seconds(lambda cascade=cascade, machines=machines: machines.append(cascade.compile(words[:10_000])))
        assert machines[0].apply_all(words[:100]) == list(map(cascade.interpret, words[:100]))
        each = _kernel_seconds(machines, words)[0] / len(words)
        yield f"| {count:,} generated rules | {len(machines[0]._compiled.stages)} stages in {taken:.1f} s; {each * 1e9:.0f} ns a word |"
