"""Provides the pages where curators, admins and governors see what waits for them and act on it."""
