"""Running a recipe on a site, stage by stage."""
