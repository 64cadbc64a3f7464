"""The `gssw` command."""
