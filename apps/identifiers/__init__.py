"""Handles ARKs, check characters, external PIDs, links and CIDs, with no Django and no I/O."""
