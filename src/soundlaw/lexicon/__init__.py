"""Word files, in and out.

tables       `open_table`: which kind of file this is. Each kind is read as the same `rows`
text         bytes to lines
lists, glosses, delimited, workbooks, toolbox   one kind of file each
headings     what a heading or a column's cells say about it
columns      which row is the header, and which columns hold words
segments     forms written with a space between their sounds
pairs, pair_lines   words with their attested forms
output, templates, widths, excel   results, written
spelling, respelling   letters that can be typed in two ways
alignment    two forms, sound against sound
"""
