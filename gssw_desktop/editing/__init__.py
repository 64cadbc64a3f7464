"""Holds the changes that can be made to a study, each a function from study to study. It loads no Qt."""
