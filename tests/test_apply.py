import json
import os
import subprocess
import sys

import pytest

from soundlaw.engines import cache

RULES = "V = aeiou\n* t d V_V\n"


@pytest.fixture(autouse=True)
def rules(write):
    write("r.sca", RULES)


@pytest.mark.parametrize("engine", ["auto", "fst", "interpreter"])
@pytest.mark.parametrize("options", ["", "--format pairs --join ''"])
def test_a_failing_word_shifts_nothing(engine, options, write, run):
    write("loop.sca", "* 0 x _b B\n* 0 h #_\n")
    result = run(f"apply loop.sca --engine {engine} {options}", 1, stdin="aa\nab\n\nc\n")
    assert result.stdout == ("aahaa\nab\n\nchc\n" if options else "haa\n\n\nhc\n")
    assert "<stdin>:2: 'ab': the rule never stops (at loop.sca:1: * 0 x _b B)" in result.stderr


def test_threads_keep_the_order_and_the_draws(write, run):
    write("chance.sca", "* a <@+ab> _\n* 0 x _q B\n")
    words = [f"a{n}a" for n in range(200_000)]
    words[150_000] = "q"
    write("words", "\n".join(words))
    one, three = (run(f"apply chance.sca words --seed 5 -j {jobs}", 1) for jobs in (1, 3))
    assert one.stdout == three.stdout
    assert "words:150001: 'q'" in three.stderr
    assert run("apply chance.sca --seed 5 --engine interpreter -w a199999a -w a7a").stdout.split() == [
        one.stdout.split("\n")[at] for at in (199_999, 7)
    ]


def test_a_closed_pipe_ends_quietly(write):
    write("words", "ata\n" * 1_000_000)
    command = [sys.executable, "-m", "soundlaw", "apply", "r.sca", "words"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"ada\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def entries():
    return os.listdir(cache.folder())


def test_auto_compiles_only_for_many_words(run):
    run("apply r.sca", stdin="ata\n" * 200)
    assert entries() == []
    assert run("apply r.sca", stdin="ata\n" * 3_000_000).stdout == "ada\n" * 3_000_000
    assert len(entries()) == 1


def test_the_cache_follows_includes_options_and_letters(write, run):
    write("main.sca", "!include file=part\n!skipunless X\n* d z _\n")
    for part, options, word, result in [
        ("* t d _", "", "ta", "da"),
        ("* t s _", "", "ta", "sa"),
        ("* t d _", "-D X", "ta", "za"),
        ("* t d _", "-D X", "do", "zo"),
    ]:
        write("part.sca", part)
        assert run(f"apply main.sca --engine fst {options} -w {word}").stdout == result + "\n"


def test_a_cached_machine_spares_the_parser_and_a_damaged_one_is_replaced(run, monkeypatch):
    run("apply r.sca --engine fst -w ata")
    with monkeypatch.context() as patch:
        patch.setattr("soundlaw.notations.detection._lower_as", None)
        assert run("apply r.sca -w tata").stdout == "tada\n"
    os.truncate(os.path.join(cache.folder(), *entries()), 100)
    assert run("apply r.sca --engine fst -w ata").stdout == "ada\n"


def test_the_cache_is_bounded_and_spares_other_files(write, run, monkeypatch):
    write(os.path.join(cache.folder(), "mine.far"), "x" * 100_000)
    run("apply r.sca --engine fst -w ata")
    monkeypatch.setattr(cache, "MOST_BYTES", 2.5 * min(entry.stat().st_size for entry in os.scandir(cache.folder())))
    for number in range(4):
        run(f"apply r.sca --engine fst -w ata -D N={number}")
    assert (len(entries()), "mine.far" in entries()) == (3, True)


def test_concurrent_runs_share_the_cache():
    command = [sys.executable, "-m", "soundlaw", "apply", "r.sca", "--engine", "fst", "-w", "ata"]
    processes = [subprocess.Popen(command, stdout=subprocess.PIPE) for _ in range(4)]
    assert [process.communicate()[0] for process in processes] == [b"ada\n"] * 4
    assert len(entries()) == 1


def test_words_for_the_interpreter_are_counted(write, run):
    run(f"compile r.sca --lexicon {write('few', 'ata')}")
    result = run("apply r.fst", stdin="ata\noto\nutu\n")
    assert (result.stdout, "2 words were outside" in result.stderr) == ("ada\nodo\nudu\n", True)


def test_an_input_is_never_overwritten(write, run, folder):
    write("words", "ata\n")
    os.link("words", "linked")
    for output in ("words", "./linked", "r.sca"):
        assert "also an input" in run(f"apply r.sca words -o {output}", 2).stderr
    assert "also an input" in run("compile r.sca -o r.sca", 2).stderr
    assert ((folder / "words").read_text(), (folder / "r.sca").read_text()) == ("ata\n", RULES)


def test_an_error_half_way_leaves_the_old_output(write, run, folder):
    write("words", b"ata\n" * 300_000 + b"\xe9\n")
    write("out", "old")
    assert "words:300001: this is not UTF-8" in run("apply r.sca words -o out", 2).stderr
    assert (folder / "out").read_text() == "old"


@pytest.mark.parametrize(
    ("options", "output"),
    [
        ("", "gloss,word,result\nfather,ata,ada\n"),
        ("--column gloss", "gloss,word,result\nfather,ata,father\n"),
        ("--column 1-2", "gloss,word,gloss result,word result\nfather,ata,father,ada\n"),
        ("--format plain", "ada\n"),
        ("--format tsv", "gloss\tword\tresult\nfather\tata\tada\n"),
        ("--format pairs --join ' | '", "gloss | word | result\nfather | ata | ada\n"),
        ("--width 8", "gloss   word    result\nfather  ata     ada\n"),
        ("--format jsonl", json.dumps({"gloss": "father", "word": "ata", "result": "ada"}) + "\n"),
    ],
)
def test_tables(options, output, write, run):
    write("d.csv", "gloss,word\nfather,ata\n")
    assert run(f"apply r.sca d.csv {options}").stdout == output


def test_a_column_for_each_dialect(write, run):
    write("two.sca", "!dialects AB\nA t d _\nB t s _\n")
    assert run("apply two.sca -w ta").stdout == "da\tsa\n"
    assert run("apply two.sca -w ta -d BA --format csv").stdout == "word,B,A\nta,sa,da\n"
    assert run("apply two.sca --separator blank --column 2 --header --join ,", stdin="n w\n1 ta\n\n").stdout == (
        "n,w,A,B\n1,ta,da,sa\n\n"
    )
    assert "choose one with --dialect" in run("compile two.sca", 2).stderr


def test_no_added_cell_is_a_formula(write, run):
    write("d.csv", "word\n-ata\n=ata\n")
    assert run("apply r.sca d.csv").stdout == "word,result\n-ata,'-ada\n=ata,'=ada\n"
    assert run("apply r.sca d.csv --raw-cells").stdout == "word,result\n-ata,-ada\n=ata,=ada\n"
    assert run("apply r.sca --word=@ata --format csv").stdout == "word,result\n'@ata,'@ada\n"


def test_columns_stay_straight_on_a_terminal():
    from soundlaw.lexicon.output import aligned

    assert aligned([["漢", "x"], ["a\u0303", "y"], ["\x1b", "z"]]) == ["漢    x", "a\u0303     y", "\\x1b  z"]


def test_a_template(write, run):
    write("r.zt", "a -> o : n;")
    assert (
        run("apply r.zt -w 'p,a#n' -w pa --template '%a%?p[#]%P%?P[!] %O%%' --escape ,").stdout
        == "p\\,a#n p,o%\npa! pa%\n"
    )


def test_an_exception_file(write, run):
    write("named.sca", "* t d _ @voicing\n")
    write("kept", "@voicing A\ntata\n")
    assert run("apply named.sca --exceptions kept -w tata -w ta").stdout == "tata\nda\n"


@pytest.mark.parametrize("engine", ["fst", "interpreter"])
def test_a_chain_of_notations(engine, write, run):
    write("first.sca", "t s >> ts\nts >> c\nk >> kw\n")
    write("second.zt", "w -> v;")
    write("third.rsca", "v > f / _V#")
    chain = f"apply first.sca --then second.zt --then r.sca --then third.rsca --engine {engine}"
    assert run(f"{chain} -w tsataka -w 'ka ata'").stdout == "cadakfa\nkfa ada\n"


def test_from_to_and_stages(run):
    assert run("apply examples/coastal.sca -w kitapi --stages --format csv").stdout == (
        "word,Early Coastal,Middle Coastal,Modern Coastal\nkitapi,ʧitapi,ʧidebi,ʧiðef\n"
    )
    assert run("apply examples/coastal.sca -w kitapi --from 'middle coastal' --to 20").stdout == "kidabi\n"
    assert run("apply examples/island.sca -w tasi --to 'Old Island'").stdout == "kasi\n"
    assert "'Early Coastal'" in run("apply examples/coastal.sca -w a --to Late", 2).stderr


def test_outcomes_top_and_best(write, run):
    write("c.rules", "a / %{50%x, 30%y, z} / _")
    assert run("apply c.rules -w a --outcomes").stdout == "a\tx\t0.5\na\ty\t0.3\na\tz\t0.2\n"
    assert run("apply c.rules -w a --top 1").stdout == "a\tx\t0.5\na\t(all others)\t0.5\n"
    assert run("apply c.rules -w aa --best").stdout == "xx\n"
