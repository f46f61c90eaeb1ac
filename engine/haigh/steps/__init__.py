"""The roles in which a plugin can take part in the pipeline, and what each is given to work with."""
