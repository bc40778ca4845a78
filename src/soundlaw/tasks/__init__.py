"""One module for each thing that a user asks. Typed arguments go in and a typed result comes out; whatever else
the user should hear goes to a Listener. Nothing here parses options or prints.

rules   the rule files of a request, opened on demand, and the words that go with them
jobs    what `apply` is to run: which words, and an engine for each column of results
results forms that are to be compared with the rules' results, spelt as those will be
ancestry, sifting   the search behind `reverse`: backwards through transducers, or forwards from given candidates
live/   rules that are being typed, and a dictionary that follows them
apply, stages, trace, check, score, reverse, diff, draw, bench, compile
"""
