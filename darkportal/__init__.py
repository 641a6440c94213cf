"""The project around the apps: settings, the command, the embedded services and the demo."""

import apps  # noqa: F401  (so that old import paths work here too: see apps/backward_compat)
