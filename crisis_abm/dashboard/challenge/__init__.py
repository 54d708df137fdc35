"""The regulator's challenge: teams set a policy on their phones, and the server scores them all.

routes, views, pages/       plain pages beside the dashboard: a phone costs no Solara kernel
directory, rooms, rounds    the game's state, which only the server's event loop changes
store, records              that state on disk
practice, scoring           a round's runs, before and after it closes
runs, job_queue, trial      how worker processes make those runs
judging, reasons, debrief   who won, why, and a run that shows it
"""
