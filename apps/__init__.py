"""The portal's Django apps, and the plain packages that they share."""

from apps.moves import import_hook

import_hook.install()
