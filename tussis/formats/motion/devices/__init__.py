"""The files that research wearables write.

actfast decodes them, but only whole. So each module here cuts its format into runs, which are
small files of the same format, and `runs` makes a `Table` of what actfast reads in them.
"""
