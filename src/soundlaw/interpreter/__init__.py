"""The IR run directly. Its Python modules are the specification that every other engine is tested against.

matcher      one pattern at one place, by backtracking
scanner      one rule across a word
native/      those two again, in C
words        many words, and the choice between Python and C
steps        words through steps, with their draws
spread       the same, keeping every outcome
passage      lines as words, and views of them on the way
lines        a whole program on lines: the Interpreter
derivation   what happened to a line, and why a rule left it alone
"""
