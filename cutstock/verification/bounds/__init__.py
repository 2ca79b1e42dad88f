"""Proving one material's lower bound anew, in integers. docs/proofs.md defines the terms."""
