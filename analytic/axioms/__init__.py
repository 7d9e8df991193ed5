"""What proofs assume without proof."""
