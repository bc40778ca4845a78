"""The matcher and the scanner again, in C, for speed. They are tested against the Python ones.

bytecode   a rule as instructions
oracle     numbers for symbols, sets, functions and values; and the answers that C asks of Python
scanners   the two joined to the machine, which vm.h maps
"""
