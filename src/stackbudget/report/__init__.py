"""Tables, figures and pages. Reads results; solves nothing."""
