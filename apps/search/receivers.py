"""Has the follower rewrite search entries after an upgrade, and when private text is stored."""

from apps.ledger import follower
from apps.records import private_texts
from apps.search import reindexing

follower.stepped.connect(reindexing.step)
private_texts.stored.connect(reindexing.rewrite)
