"""The portal's Django apps, and the plain packages that they share."""

from apps.backward_compat import import_hook

import_hook.install()
