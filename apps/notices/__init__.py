"""Tells people what waits for them: in the header of each page, and by e-mail if they wish."""
