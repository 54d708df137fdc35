"""The regulator's challenge: teams set a policy on their phones, and the server scores them all.

`routes` serves plain pages beside the dashboard, so that a phone costs no Solara kernel. A room
holds teams and rounds. When a round closes, `scoring` has worker processes put each entry through
its `trial`, and `judging` ranks them.
"""
