"""ARKs, check characters, external PIDs, links and CIDs. Plain Python: no Django, no I/O."""
