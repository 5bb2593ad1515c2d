"""Named data sets, media selection and generated graphs."""
