"""Forms that end in a signature, and the pages that sign a request and follow it."""
