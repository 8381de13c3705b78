"""One module per family: a beat series and settings in, numbers out."""
