"""The graph of relations between records: what each record refers to, and what refers to it."""
