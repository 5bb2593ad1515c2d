"""Downloads, readers, media selection and synthetic graphs."""
