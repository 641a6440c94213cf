"""Documents, drafts, and the changes that curators make to records."""
