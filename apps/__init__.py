"""The portal's Django apps, and the plain packages that they share."""

from apps.old_imports import finder

finder.install()
