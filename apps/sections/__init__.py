"""An authority's sections (SNAs) and their curators."""
