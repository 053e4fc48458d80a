"""The Playground's kinds of problem. Each is a few settings, so that visitors share what is computed from samples."""
