"""The Solara dashboard.

The browser sends an action, such as "advance one step". Its `Tab` carries it out and answers
with all that is to be shown, as plain data from `views/`, which the templates in `vue/` draw.
The browser asks for a frame only once it has the last one, so frames never queue.
"""
