"""A site's files and options as one whole: from camfence.toml, from a caller, or from both."""
