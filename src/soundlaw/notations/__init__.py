"""The front ends. Each is a package, named after its notation, that offers:

EXTENSIONS                                  the file endings that its users write
COMMENT                                     a regular expression that finds a line's comment, to colour it; or None
resemblance(text: str) -> float             from 0 to 1, without parsing: how much a file looks its own
lower(request: Request) -> ir.Program       or RuleError, with later faults of the file in `.others`

Beside them:
    source        rule files as text, and the request to read one
    detection     which notation a file is in; and lowering it as that
    foreign       files that are not rules in any of them
    bounds, slips   refusing a file past a limit; remarks on lines that are likely mistakes
    parsing       grammars, and errors that point at a line
    lexing        tokens without the cost of a parse
    building, resemblance   shorthands for lowerings and for detection
"""

# The one place where a notation is registered. Nothing is imported here, so that asking for the names is free.
NAMES = ("geoff", "scapp", "zts", "cscsca", "asca", "sca2", "lexurgy")
