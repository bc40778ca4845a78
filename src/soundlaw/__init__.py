"""soundlaw: a compiler for sound changes."""
