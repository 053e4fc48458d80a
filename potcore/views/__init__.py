"""One folder a page, each with its `controls`, its `jobs` and its `panels`. The scripts in pages/ put them together."""
