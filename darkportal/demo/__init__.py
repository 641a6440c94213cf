"""The sample consortium. Everything in it is fictional."""
