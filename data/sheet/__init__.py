"""The field sheet: a table with a row for each station of a survey, which holds its set-up."""
