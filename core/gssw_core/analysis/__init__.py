"""Decisions at each analysis, and inference once the trial stops."""
