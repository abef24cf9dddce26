"""The sections of a report, for no renderer in particular. The Results page, Word and Excel each lay them out."""
