"""Files in and out: a module per format, and one per thing that is read or written."""
