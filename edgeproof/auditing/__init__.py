"""Could a model have made a network? Exact invariants first, then a test against replicas."""
