"""The editor in the browser. It shows a tasks.live.session.Session, and passes on what the user does.

server     the web server, and its life
guard      who may come in
page       the whole page: its header, saving and downloads
rules      the text, its problems, and the words of the rule at the cursor
words      the table, and the choice of its rows
sheet      its columns and cells
panels     a word's derivation, a form's ancestors, and words to add
widgets    the text, grid and palette of the three .js files, as NiceGUI elements

NiceGUI is an extra, and nothing is imported here.
"""
