"""Provides the `gssw` command."""
