"""Changes to a study, each a function from study to study. No Qt."""
