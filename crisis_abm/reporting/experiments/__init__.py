"""The documents of `compare`, `batch`, `report` and `reproduce`: results of an experiment."""
