"""A short hash of settings, by which the ledger tells whether they have changed."""

import hashlib
import json
from typing import Any


def fingerprint(*values: Any) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:32]
