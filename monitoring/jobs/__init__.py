"""One module a verb: the only place where steps are put in order."""
