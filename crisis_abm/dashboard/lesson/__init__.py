"""The lesson, written once for the page, the printed sheet and the key.

contents.py     the steps in order, and the last page
three_banks.py  the steps on banks that are made up, and small enough to follow by hand
twenty_banks.py the steps on the model's economy
pictures.py     what the browser draws, as plain data
printed.py      the sheet and the key, as Markdown
step.py         what a step is made of
many_seeds.py   the figures that take minutes to compute, and so are kept in many_seeds.json
"""
