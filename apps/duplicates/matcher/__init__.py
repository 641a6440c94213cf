"""Whether two descriptions are of one work. It needs no database."""
