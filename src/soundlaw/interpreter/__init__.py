"""The IR run on one word at a time. This is the specification that the compiled engines are tested against.

matcher   one pattern at one place, by backtracking
scanner   one rule across a word
steps     a program: a drawn result, every outcome, or a derivation
"""

from soundlaw.interpreter.steps import Interpreter

__all__ = ["Interpreter"]
