"""How often `reverse --like` has the true ancestor of an unseen form among its first ten."""

from time import process_time

from workloads import named, workloads

import soundlaw

_FOLDS = 4


def table():
    yield "| Cascade | Forms | In the first ten | First | ms a form |"
    yield "| --- | --: | --: | --: | --: |"
    cases = list(workloads())
    chosen = [each for name in ("geoff/spanish", "asca/proto-germanic") if (each := named(cases, name))]
    yield from map(_row, chosen or cases[:1])


def _row(workload):
    """Each quarter of the words is tested in turn, with the other three as the lexicon. The machine is compiled
    beforehand, for the sounds of the words and of their results."""
    cascade = soundlaw.read(workload.rules)
    words = list(dict.fromkeys(word for line in workload.lexicon for word in line.split()))
    forms = dict(zip(words, cascade.apply_all(words), strict=True))
    machine = cascade.compile([*words, *forms.values(), *"".join(forms.values())])
    ranks, started = [], process_time()
    for fold in range(_FOLDS):
        known = [word for number, word in enumerate(words) if number % _FOLDS != fold]
        for word in words[fold::_FOLDS]:
            found = machine.ancestors(forms[word], limit=10, like=known)
            ranks += [found.index(word)] if word in found else []
    milliseconds = 1000 * (process_time() - started) / len(words)
    shares = " | ".join(f"{count / len(words):.0%}" for count in (len(ranks), ranks.count(0)))
    return f"| {workload.name} | {len(words)} | {shares} | {milliseconds:.0f} |"


if __name__ == "__main__":
    for row in table():
        print(row, flush=True)
