"""Run every benchmark, and write the tables and the plot into docs/benchmarks.md."""

import argparse
import os
import platform
import re
from pathlib import Path

import engines
import peers
import targets
from measure import floor
from workloads import HERE, workloads

DOCS = HERE.parent / "docs"


def plot(results, path):
    import matplotlib

    matplotlib.use("svg")
    from matplotlib import pyplot

    pyplot.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "soundlaw", "font.family": "sans-serif"})
    figure, axes = pyplot.subplots(figsize=(8, 0.33 * len(results) + 1.4), layout="constrained")
    names = [each.workload.name for each in results]
    series = (
        ("original tool (recorded)", "s", "#8a8a8a", [each.workload.original or float("nan") for each in results]),
        ("interpreter", "o", "#e08e0b", [1 / each.interpreter for each in results]),
        ("bare pynini", "^", "#5b9bd5", [1 / each.pynini for each in results]),
        ("kernel", "D", "#b3261e", [1 / each.kernel for each in results]),
    )
    for label, marker, colour, speeds in series:
        axes.plot(speeds, names, marker, color=colour, label=label)
    axes.set(xscale="log", xlabel="words a second, on one core")
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.invert_yaxis()
    axes.grid(color="#e4e4e4")
    axes.spines[:].set_visible(False)
    figure.legend(loc="outside upper center", ncols=len(series), frameon=False)
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def hardware():
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    return f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="a regular expression on workload names; prints, and writes nothing")
    parser.add_argument("--scale", type=int, default=1, help="divide the word counts of whole-process runs by this")
    arguments = parser.parse_args()
    results = [engines.measured(each) for each in workloads() if re.search(arguments.only, each.name)]
    least = floor()
    sections = {
        "hardware": [f"Measured on {hardware()}. The floor there is {least:.2f} ns a symbol for each sweep."],
        "applying": engines.applying_table(results, least),
        "compiling": engines.compiling_table(results),
        "peers": peers.table(results),
        "targets": targets.table(results[0], arguments.scale),
    }
    page = (DOCS / "benchmarks.md").read_text(encoding="utf-8")
    for name, rows in sections.items():
        print(text := "\n".join(rows), end="\n\n", flush=True)
        page = re.sub(
            rf"(?s)(<!-- {name} -->\n).*?(<!-- end -->)", lambda found, text=text: f"{found[1]}{text}\n{found[2]}", page
        )
    if not arguments.only and arguments.scale == 1:
        (DOCS / "benchmarks.md").write_text(page, encoding="utf-8")
        plot(results, DOCS / "speed.svg")


if __name__ == "__main__":
    main()
