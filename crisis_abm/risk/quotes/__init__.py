"""The incremental machinery that makes quotes quick. A reader can skip it."""
